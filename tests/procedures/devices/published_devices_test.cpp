// The twins behave as their publications say. Version 1.0 of each procedure, kept in `versions`, goes wrong
// on them.

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

std::string first_version(const std::string& procedure) {
    return fmt::format(SOURCE_FOLDER "/tests/procedures/versions/{}-1.0.lua", procedure);
}

std::string verdict_of_step(const json& record, const std::string& name) {
    for (const auto& step : record["steps"]) {
        if (step["name"] == name) return step["verdict"];
    }
    return "absent";
}

/// Six messages in one voice, as 1.wav to 6.wav in the folder `speech`. They differ in a word or two.
void synthesise_messages(const Sandbox& sandbox, const std::string& voice) {
    std::filesystem::create_directories(sandbox.path("speech"));
    for (int number = 1; const std::string what :
                         {"red pill", "blue pill", "white pill", "eye drops", "heart tablet", "insulin"}) {
        const auto file = sandbox.path(fmt::format("speech/{}.wav", number++));
        BOOST_REQUIRE(ended(Process({"espeak-ng", "-v", voice, "-w", file, "It is time to take your " + what},
                                    sandbox.options())
                                .wait(),
                            0));
    }
}

void expect_messages_told_apart(const Sandbox& sandbox, const std::string& voice, int seed) {
    synthesise_messages(sandbox, voice);
    const Words words = {"--set", "messages=" + sandbox.path("speech"), "--seed", std::to_string(seed)};
    BOOST_TEST_CONTEXT(voice << ", seed " << seed) {
        BOOST_TEST(ended(sandbox.run_virtual("medication-reminder", words), 0));
        const auto wrong =
            sandbox.run_virtual("medication-reminder", words + Words{"--fault", "reminder:wrong-message"})
                .json();
        BOOST_TEST(first_bad_step(wrong) == "reminder 4: message");
    }
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(published_devices, Sandbox)

BOOST_AUTO_TEST_CASE(the_first_versions_do_not_pass_a_good_unit) {
    // The procedure, its options, and the step at which its first version goes wrong. The new versions pass
    // on these seeds in `seeds_and_faults`.
    const std::vector<std::tuple<std::string, Words, std::string>> rows = {
        {"cell-capacitance", {}, "resistances"},
        {"skin-impedance", {}, "network"},
        {"pulse-simulator", {"--set", "peak_volts=5"}, "rate"},
        {"medication-reminder", {}, "reminder 1: timing"},
        {"airway-acoustics", {"--seed", "2"}, "blockage"},
    };
    for (const auto& [procedure, options, step] : rows)
        BOOST_TEST(first_bad_step(run_virtual(first_version(procedure), options).json()) == step, procedure);
}

BOOST_AUTO_TEST_CASE(the_first_versions_pass_a_bad_unit) {
    // The procedure, a fault, a seed, and the step that must catch it.
    const std::vector<std::tuple<std::string, std::string, std::string, std::string>> rows = {
        {"pressure-controller", "bladder:leak", "1", "leak"},
        {"airway-acoustics", "airway:loose-blocker", "1", "blockage"},
        {"sensor-comparison", "subject:low-conductance", "1", "conductance"},
        {"sensor-comparison", "subject:hot-thermistor", "1", "temperature"},
    };
    for (const auto& [procedure, fault, seed, step] : rows) {
        BOOST_TEST_CONTEXT(procedure << " with " << fault) {
            const Words words = {"--fault", fault, "--seed", seed};
            BOOST_TEST(verdict_of_step(run_virtual(first_version(procedure), words).json(), step) == "pass");
            BOOST_TEST(verdict_of_step(run_virtual(procedure, words).json(), step) == "fail");
        }
    }
}

BOOST_AUTO_TEST_CASE(a_leak_is_measured_whether_or_not_the_controller_tops_up) {
    // From 60 mmHg, with a time constant of 200 s, 16.7 mmHg a minute are lost over 30 s; 18 if it is kept
    // at 60.
    for (const auto* seed : {"1", "2", "3", "4"}) {
        const auto record =
            run_virtual("pressure-controller", {"--fault", "bladder:leaking-valve=200", "--seed", seed})
                .json();
        BOOST_TEST(near(measurement_in(record, "leak of the valve", "leak")["value"], 18, 2.5),
                   "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(synthesised_messages_of_one_voice_are_told_apart) {
    expect_messages_told_apart(*this, "en-gb", 1);
}

BOOST_AUTO_TEST_CASE(a_pump_at_twice_the_rate_is_not_taken_for_the_right_one) {
    for (const auto* seed : {"1", "2", "3", "4"}) {
        for (const double rate : {9.5, 38.0}) {
            const auto record =
                run_virtual("airway-acoustics",
                            {"--fault", fmt::format("airway:slow-pump={}", rate), "--seed", seed})
                    .json();
            BOOST_TEST(near(value_of(record, "rate"), rate, 0.3), "seed " << seed);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_controller_that_prints_a_spoilt_row_or_takes_other_numbers_is_an_error) {
    const auto with = [&](const std::string& keys) {
        write("bench.toml",
              "[instruments.controller]\ndriver = 'serial-stream'\naddress = 'SIM::patient-model::INSTR'\n" +
                  keys);
        return calstation({"run", "adaptive-controller", "--fixture", "bench.toml", "--no-report"});
    };
    const std::string sends =
        "sends = ['seconds', 'clinical', 'success', 'work', 'frequency', 'power', 'heart_rate', "
        "'temperature', 'level', 'responses']\n";
    BOOST_TEST(ended(with(sends + "columns = ['alpha_min', 'alpha_max', 'index']"), 3,
                     "where the fixture names 3 numbers"));
    BOOST_TEST(ended(with(sends + "columns = ['low', 'high']"), 3, "must name alpha_min and alpha_max"));
    BOOST_TEST(ended(with("sends = ['seconds']\ncolumns = ['alpha_min', 'alpha_max']"), 3,
                     "`sends` must name these"));
    BOOST_TEST(ended(with(sends + "columns = ['alpha_max', 'alpha_min']"), 1, "alpha_min at most alpha_max"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)

BOOST_AUTO_TEST_CASE(synthesised_messages_of_five_voices_are_told_apart) {
    for (int seed = 1; const std::string voice : {"en-gb", "en-us", "en-gb+f3", "en-us+f2", "en-gb+m7"}) {
        expect_messages_told_apart(*this, voice, ++seed);
        expect_messages_told_apart(*this, voice, ++seed);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
