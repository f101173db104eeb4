#include <fmt/format.h>
#include <boost/test/unit_test.hpp>

#include "fixtures/virtual/models/invertible_amplifier.hpp"
#include "station/signal/response.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace {

/// In per cent, from 1 to 100 Hz, against the twin's truth.
double amplifier_error(std::uint32_t seed, const std::string& reference, const std::string& model = "3",
                       const std::string& procedure = "amplifier-drift", const Words& faults = {}) {
    VirtualStation station({{"scope", "digitiser"}}, seed, faults);
    const auto record = station.run(procedure, {{"reference", reference}, {"model", model}, {"trials", "0"}});
    BOOST_REQUIRE_MESSAGE(record.outcome.verdict == Verdict::pass, record.outcome.message);
    const auto found = from_coefficients(record.calibrations.at(0).coefficients);
    double sum = 0;
    for (int hertz = 1; hertz <= 100; ++hertz)
        sum += std::abs(found.at(hertz) / station.world().part<sim::InvertibleAmplifier>().response(hertz) -
                        1.0);
    return sum;
}

const std::string first_amplifier_drift = SOURCE_FOLDER "/tests/procedures/versions/amplifier-drift-1.0.lua";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(dynamics, Sandbox)

BOOST_AUTO_TEST_CASE(the_hair_dryer_is_explained_by_its_first_half) {
    const auto result =
        calstation({"identify", shared_data("metrology/sysid/daisy_hair_dryer.dat"), "--input", "1",
                    "--output", "2", "--rate", "12.5", "--json", "--bode", "b.svg", "--plot", "f.svg"});
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(result.json()["fit_on"] == "second half");
    BOOST_TEST(result.json()["fit_percent"] >= 90);
    BOOST_TEST(has(read_file(path("b.svg")), "Phase"));
}

BOOST_AUTO_TEST_CASE(a_step_gives_its_lag_and_delay) {
    std::string text = "time,u,y,flat\n";
    for (int k = 0; k < 1000; ++k)
        text += fmt::format("{},{},{:.5f},1\n", k / 10.0, k >= 100 ? 2 : 0,
                            20 - 6 * std::expm1(-std::max(0.0, k / 10.0 - 11.5) / 8));
    write("step.csv", text);
    const auto found = calstation({"identify", "step.csv", "--input", "u", "--output", "y", "--poles", "1",
                                   "--zeros", "0", "--json"})
                           .json();
    BOOST_TEST(near(found["numerator"][0], 3.0 / 8, 0.002));
    BOOST_TEST(near(found["denominator"][1], 1.0 / 8, 0.001));
    BOOST_TEST(near(found["delay"], 1.5, 0.02));
    BOOST_TEST(
        ended(calstation({"identify", "step.csv", "--input", "flat", "--output", "y"}), 2, "never changes"));
}

BOOST_AUTO_TEST_CASE(a_coarsely_sampled_lag_gives_its_continuous_coefficients) {
    std::string text = "u,y\n";
    double level = 0;
    for (int k = 0; k < 300; ++k) {
        const int drive = std::sin(0.003 * k * k + 0.1 * k) > 0 ? 1 : 0;
        text += fmt::format("{},{:.3f}\n", drive, level);
        level += 0.2 * (3 * drive - level);
    }
    write("lag.csv", text);
    const auto found = calstation({"identify", "lag.csv", "--input", "u", "--output", "y", "--rate", "10",
                                   "--poles", "1", "--json"})
                           .json();
    BOOST_TEST(near(found["numerator"][0], -30 * std::log(0.8), 0.03));
    BOOST_TEST(near(found["denominator"][1], -10 * std::log(0.8), 0.01));
}

BOOST_AUTO_TEST_CASE(drifted_amplifiers_are_found_from_record_100_and_from_noise) {
    for (std::uint32_t seed = 1; seed <= 3; ++seed) {
        BOOST_TEST(amplifier_error(seed, shared_data("recordings/wfdb/100.hea")) <= 0.09);
        BOOST_TEST(amplifier_error(seed, "pink noise") < 1);
    }
    BOOST_TEST(amplifier_error(4, shared_data("recordings/wfdb/100.hea"), "1") <= 0.09);
    // Model 2 has two stages behind one output, and its error scatters about as widely as it is large.
    double sum = 0;
    for (std::uint32_t seed = 1; seed <= 4; ++seed)
        sum += amplifier_error(seed, shared_data("recordings/wfdb/100.hea"), "2");
    BOOST_TEST(sum / 4 <= 0.09);
}

BOOST_AUTO_TEST_CASE(the_mismatch_of_the_oscilloscope_is_taken_out_of_the_amplifiers_response) {
    const auto record_100 = shared_data("recordings/wfdb/100.hea");
    BOOST_TEST(amplifier_error(1, record_100, "3", first_amplifier_drift) > 0.5);
    // Left in, 50 µs would be 1.6 % on average from 1 to 100 Hz.
    BOOST_TEST(amplifier_error(1, record_100, "3", "amplifier-drift", {"scope:skew"}) < 0.16);
}

BOOST_AUTO_TEST_CASE(a_digitiser_refuses_what_is_clipped_short_or_seen_twice) {
    const std::string needs = R"(needs = { scope = "digitiser" })";
    BOOST_TEST(ended(run(R"(step("s", function() prompt.instruct('"ecg" model 3', { id = "wiring.preamp" })
        bench.scope:capture { peaks = { 0.1 }, seconds = 2, rate = 1000 } end))",
                         needs, {"--fixture", "virtual"}),
                     3, "ch1 is clipped"));
    write("bench.toml", "[instruments.scope]\ndriver = 'captured-files'\n");
    write("answers.toml", "scope.file = 'c.csv'\n");
    write("c.csv", "Time (s),CH1 (mV)\n0,100\n0.5,300\n1,200\n1.5,0\n");
    const auto capture = [&](int seconds, int times) {
        return run(
            fmt::format(
                R"(step("s", function() for _ = 1, {} do local got = bench.scope:capture {{ peaks = {{ 1 }}, seconds = {}, rate = 2 }}
            measure("v", got.channels.ch1[2], {{ min = 0.299, max = 0.301 }}) end end))",
                times, seconds),
            needs, {"--fixture", "bench.toml", "--answers", "answers.toml"});
    };
    BOOST_TEST(ended(capture(2, 1), 0));
    BOOST_TEST(ended(capture(9, 1), 3, "9 s at 2 Hz are needed"));
    BOOST_TEST(ended(capture(2, 2), 3, "used already"));

    // A path as a terminal gives it when the file is dropped on it, and the same samples in another unit.
    write("answers.toml", "scope.file = \"'my capture.csv'\"\n");
    write("my capture.csv", "Time (s),CH1 (µV)\n0,100000\n0.5,300000\n1,200000\n1.5,0\n");
    BOOST_TEST(ended(capture(2, 1), 0));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_AUTO_TEST_CASE(figures_of_the_amplifier) {
    const auto record_100 = shared_data("recordings/wfdb/100.hea");
    // The reference, the model, the procedure, and the range in which the mean error must lie.
    const std::vector<std::tuple<std::string, std::string, std::string, double, double>> rows = {
        {record_100, "1", "amplifier-drift", 0, 0.09},
        {record_100, "2", "amplifier-drift", 0, 0.09},
        {record_100, "3", "amplifier-drift", 0, 0.09},
        {"pink noise", "3", "amplifier-drift", 0, 1},
        {record_100, "3", first_amplifier_drift, 0.5, 4}};
    for (const auto& [reference, model, procedure, least, most] : rows) {
        std::vector<double> errors;
        for (std::uint32_t seed = 1; seed <= 10; ++seed)
            errors.push_back(amplifier_error(seed, reference, model, procedure));
        fmt::print("{}, model {}, {}: {:.3f} % on average, {:.3f} % at worst\n", procedure, model, reference,
                   mean(errors), std::ranges::max(errors));
        BOOST_TEST(mean(errors) >= least);
        BOOST_TEST(mean(errors) <= most);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
