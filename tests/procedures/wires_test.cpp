// A procedure takes the bench's inputs, outputs and scales from the fixture.

#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// The shipped virtual fixture, with some of its text replaced.
std::string virtual_fixture_with(const std::vector<std::pair<std::string, std::string>>& changes) {
    auto text = read_file(SOURCE_FOLDER "/fixtures/virtual.toml");
    for (const auto& [old, replacement] : changes) {
        const auto at = text.find(old);
        BOOST_REQUIRE_MESSAGE(at != std::string::npos, old);
        text.replace(at, old.size(), replacement);
    }
    return text;
}

/// As a fixture of release 0.1.0 would be: no wires, and no second board.
std::string fixture_without_wires() {
    std::string text;
    bool is_kept = true;
    for (const auto& line : split(read_file(SOURCE_FOLDER "/fixtures/virtual.toml"), '\n')) {
        if (line.starts_with('[')) is_kept = !line.ends_with(".wires]") && line != "[instruments.second_daq]";
        if (is_kept) text += line + "\n";
    }
    return text;
}

struct WiredSandbox : Sandbox {
    Ended run_on(const std::string& fixture, const std::string& procedure, const Words& more = {}) const {
        return calstation(
            Words{"run", procedure, "--fixture", write("bench.toml", fixture), "--json", "--no-report"} +
            more);
    }

    /// One step on the acquisition board, whose input 5 has 2 V.
    Ended on_board(const std::string& wires, const std::string& body) const {
        write("board.toml",
              "[instruments.daq]\ndriver = 'daq'\naddress = 'SIM::daq::INSTR'\n[instruments.daq.wires]\n" +
                  wires);
        return run("step('s', function() " + body + " end)", "needs = { daq = 'daq', other = 'daq?' }",
                   {"--fixture", "board.toml", "--json"});
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(wires, WiredSandbox)

BOOST_AUTO_TEST_CASE(a_bench_that_is_wired_and_scaled_otherwise_gives_the_same_results) {
    const auto fixture = virtual_fixture_with({
        {R"(input = 0, unit = "mmHg", scale = [-25, 50], accuracy = { percent = 0.5, offset = 0.15 })",
         R"(input = 6, unit = "kPa", scale = [22, -5])"},
        {"up_button = { output = 1 }", "up_button = { output = 7 }"},
        {"release_button = { output = 3 }", "release_button = { output = 1 }"},
        {"drive_enable = { output = 0 }", "drive_enable = { output = 4 }"},
        {"spike_relay = { output = 1 }", "spike_relay = { output = 5 }"},
        {"weak_lamp = { input = 0 }", "weak_lamp = { input = 7 }"},
        {"spikes = { channel = 1 }", "spikes = { channel = 2 }"},
        {"stimulus = { channel = 1 }", "stimulus = { channel = 2 }"},
        {R"(skin_current = { channel = 2, unit = "uA", scale = [0, 10])",
         R"(skin_current = { channel = 4, unit = "mA", scale = [0, 0.02])"},
        {R"(motor_1 = { channel = 1, unit = "N", scale = [0, 19.447])",
         R"(motor_1 = { channel = 2, unit = "N", scale = [0, 30])"},
        {"motor_2 = { channel = 2,", "motor_2 = { channel = 1,"},
        {R"(position_command = { channel = 1, unit = "mm", scale = [0, 10])",
         R"(position_command = { channel = 2, unit = "cm", scale = [0, 2])"},
        {R"(force_command = { channel = 1, unit = "N", scale = [0, 5])",
         R"(force_command = { channel = 2, unit = "N", scale = [0, 8])"},
        {R"(carriage_position = { channel = 2, unit = "mm", scale = [0, 10])",
         R"(carriage_position = { channel = 4, unit = "mm", scale = [0, -25])"},
        {R"(cam_force = { channel = 4, unit = "N", scale = [0, 5])",
         R"(cam_force = { channel = 2, unit = "N", scale = [0, 10])"},
        {R"(solenoid_1 = { channel = 1, unit = "N", scale = [0, 1])",
         R"(solenoid_1 = { channel = 4, unit = "N", scale = [0, 2])"},
        {R"(monitor_output = { input = 0, unit = "mV", scale = [-5, 2])",
         R"(monitor_output = { input = 3, unit = "mV", scale = [-2, 1])"},
        {R"(unit_temperature = { input = 1, unit = "degC", scale = [25, 4])",
         R"(unit_temperature = { input = 1, unit = "degF", scale = [80, 5])"},
        {R"(amplifier_reference = { channel = 1, unit = "mV", scale = [0, 1])",
         R"(amplifier_reference = { channel = 4, unit = "mV", scale = [0, 4])"},
        {"electrode = { channel = 1,", "electrode = { channel = 3,"},
        {"capacitor_relay = { output = 1 }", "capacitor_relay = { output = 6 }"},
    });
    // The procedure, one of its results, and the twin's nominal value of that with how far it may be off.
    const std::vector<std::tuple<std::string, std::string, double, double>> rows = {
        {"pressure-controller", "up to level 2", 60, 2},
        {"emg-grader", "medium", 30, 1},
        {"skin-impedance", "Rs", 23e3, 300},
        {"motor-linearisation", "gain", 1, 0.05},
        {"actuator-acceptance", "at 500 N/m", 500, 35},
        {"pulse-simulator", "floating, normal", 72, 0.5},
        {"ecg-playback", "correlation", 1, 0.01},
        {"sensor-comparison", "gain", 1, 0.11},
        {"amplifier-drift", "stage 1 gain", 0, 22},
        {"cell-capacitance", "step", 0.1, 0.01},
    };
    for (const auto& [procedure, name, nominal, tolerance] : rows) {
        BOOST_TEST_CONTEXT(procedure) {
            const auto result = run_on(fixture, procedure);
            BOOST_REQUIRE(ended(result, 0));
            BOOST_TEST(near(value_of(result.json(), name), nominal, tolerance));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_fixture_with_no_wires_has_the_usual_ones_and_the_report_says_so) {
    const auto fixture = fixture_without_wires();
    const auto record = run_on(fixture, "pressure-controller").json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(times_logged(record, "bladder_pressure was assumed on input 0, at 50 mmHg a volt from -25") ==
               1U);
    BOOST_TEST(!measurement(record, "up to level 2").contains("uncertainty"));
    for (const auto* procedure : {"actuator-acceptance", "skin-impedance", "sensor-comparison"})
        BOOST_TEST(ended(run_on(fixture, procedure), 0), procedure);
    const auto whole_only = run_on(fixture, "identify-channel");
    BOOST_TEST(ended(whole_only, 0));
    BOOST_TEST(times_logged(whole_only.json(), "Only the whole of each channel") == 1U);
}

BOOST_AUTO_TEST_CASE(the_released_parameters_go_before_the_wires) {
    const auto gain_with = [&](const Words& more) {
        return value_of(run_virtual("motor-linearisation", more).json(), "gain");
    };
    BOOST_TEST(near(gain_with({"--set", "newtons_a_volt=20.447"}) / gain_with({}), 19.447 / 20.447, 0.005));
    BOOST_TEST(near(gain_with({"--set", "enable_output=3"}), 0, 0.01));
    BOOST_TEST(
        has(first_bad_step(
                run_virtual("ecg-playback", {"--set", "volts_a_mv=0.6", "--set", "seconds=10"}).json()),
            "amplitude"));
    BOOST_TEST(has(first_bad_step(run_virtual("amplifier-drift", {"--set", "divider=2000"}).json()),
                   "drift of the parts"));
}

BOOST_AUTO_TEST_CASE(a_value_on_a_wire_is_converted_and_carries_its_accuracy) {
    const auto result =
        on_board("p = { input = 5, unit = 'kPa', scale = [1, 10], accuracy = { offset = 0.3 } }", R"(
        local pascals = bench.daq:sample { wires = { p = 'Pa' }, rate = 50, seconds = 1, oversample = 16 }.channels.p
        measure('p', bench.daq:reading_on('p', pascals, 'Pa'), { min = 20.9e3, max = 21.1e3 })
        measure('known', has_wire(bench.daq, 'p') and not has_wire(bench.daq, 'q') and not has_wire(bench.other, 'p'), { equals = true }))");
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(near(measurement(result.json(), "p")["uncertainty"]["standard"], 300 / std::sqrt(3), 1));
    BOOST_TEST(measurement(result.json(), "p")["standards"] == json({"daq"}));
}

BOOST_AUTO_TEST_CASE(a_wire_that_is_missing_or_makes_no_sense_is_refused) {
    const std::string sample = "bench.daq:sample { wires = { pressure = 'mmHg' }, rate = 10, seconds = 1 }";
    const std::vector<std::tuple<std::string, int, std::string>> rows = {
        {"presure = { input = 5, unit = 'mmHg', scale = [0, 1] }", 3, "presure"},
        {"pressure = { input = 5 }", 3, "in V, but mmHg is needed"},
        {"pressure = { output = 5, unit = 'mmHg', scale = [0, 1] }", 3, "must be on an input"},
        {"pressure = { input = 5, unit = 'mmHg' }", 2, "give its scale"},
        {"pressure = { input = 8 }", 2, "from 0 to 7"},
        {"pressure = { input = 1, output = 1 }", 2, "give one of"},
        {"pressure = { channel = 1 }", 2, "a daq has no channel"},
        {"pressure = { input = 1, unit = 'mmHg', scale = [5, 0] }", 2, "the value of each volt"},
        {"pressure = 1", 2, "a table such as"},
    };
    for (const auto& [wires, status, message] : rows)
        BOOST_TEST(ended(on_board(wires, sample), status, message), wires);
    BOOST_TEST(ended(on_board("a = { input = 5 }\nb = { input = 5 }",
                              "bench.daq:sample { wires = { a = 'V', b = 'V' }, rate = 10, seconds = 1 }"),
                     3, "on input 5, but they are read together"));
    BOOST_TEST(ended(on_board("", "bench.other:digital(1, true)"), 3, "has no role 'other'"));
    BOOST_TEST(ended(on_board("", "bench.daq:finish_sampling()"), 3, "is not sampling"));
}

BOOST_AUTO_TEST_CASE(a_board_that_is_left_to_sample_for_too_long_loses_nothing_in_silence) {
    BOOST_TEST(ended(on_board("",
                              "bench.daq:start_sampling { inputs = { 5 }, rate = 1000, seconds = 4 } wait(3) "
                              "bench.daq:finish_sampling()"),
                     3, "its buffer overran"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
