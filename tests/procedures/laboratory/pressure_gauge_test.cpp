// The procedure pressure-gauge: its arithmetic on readings that are given, and its care of the bench.

#include <cmath>
#include <map>
#include <string>

#include "fixtures/virtual/models/pressure_rig.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

constexpr const char* remote_pressure_bench = R"(
[instruments.pump]
driver = "scpi"
address = "SIM::pressure-regulator::INSTR"
limits.pressure = { min = -0.9, max = 12 }

[instruments.pump.definition]
setup = ["UNIT:PRES BAR"]
safe = ["SOUR:VENT"]
safe_replies = { "SOUR:VENT?" = "1" }
settings.pressure = { command = ["SOUR:PRES {value}", "OUTP ON"], query = "SOUR:PRES?", unit = "bar", min = -0.9, max = 20, tolerance = 1e-6 }

[instruments.reference]
driver = "scpi"
address = "SIM::pressure-standard::INSTR"
accuracy = { percent = 0.025, offset = 0.2, range = 2000 }
definition = { setup = ["UNIT:PRES KPA"], safe = [], readings.pressure = { query = "MEAS:PRES?", unit = "kPa" } }

[instruments.gauge]
driver = "scpi"
address = "SIM::pressure-transmitter::INSTR"
definition = { setup = ["UNIT:PRES BAR"], safe = [], readings.pressure = { query = "MEAS:PRES?", unit = "bar" } }
)";

/// The shipped procedure with the points 0 and 5 bar, and every instrument worked by hand.
struct PressureBench : Sandbox {
    /// The readings are lists in TOML, in the order in which they are taken.
    Ended calibrate(const std::string& standard, const std::string& gauge, const Words& more = {},
                    const std::string& pump = "true") const {
        write("hand.toml", R"(
            [instruments]
            pump = { driver = "hand-pump", limits.pressure = { max = 6 } }
            reference = { driver = "manual", unit = "bar", accuracy = { offset = 0.005 } }
            gauge = { driver = "manual" })");
        write("answers.toml", fmt::format("wiring.gauge = true\ngauge.remount = true\npump.set = {}\n"
                                          "reference.reading = {}\ngauge.reading = {}\n",
                                          pump, standard, gauge));
        write("points.csv", "nominal,unit,name,resolution,tolerance\n0,bar,zero,0.01," + tolerance +
                                "\n5,bar,five,0.01," + tolerance + "\n");
        Words words = {"run",       "pressure-gauge", "--fixture", "hand.toml",
                       "--answers", "answers.toml",   "--json",    "--no-report"};
        for (const auto* setting : {"points=points.csv", "settle_seconds=0", "top_seconds=0",
                                    "leak_seconds=0", "preloads=0", "height_doubt=0"})
            words = words + Words{"--set", setting};
        return calstation(words + more);
    }

    Ended with_table(const std::string& table, const Words& more = {}) const {
        return run_virtual("pressure-gauge", Words{"--set", "points=" + write("table.csv", table)} + more);
    }

    std::string tolerance = "0.1";
};

/// Of a rectangle in the budget.
double width_in_budget(const json& point, const std::string& source) {
    for (const auto& line : point["uncertainty"]["budget"]) {
        if (line["source"] == "the " + source + " of the gauge")
            return line["contribution"].get<double>() * std::sqrt(12);
    }
    return 0;
}

std::string last_asked_of_pump(const json& record) {
    std::string last;
    for (const auto& entry : record["log"]) {
        if (has(entry["text"], " the pressure ")) last = entry["text"];
    }
    return last;
}

constexpr const char* standard_of_example = "[0, 5.0006, 5.0006, 0, 0, 5.0006]";
constexpr const char* gauge_of_example = "[0, 5.02, 5.03, 0, 0, 5.02]";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(pressure_gauge, PressureBench)

BOOST_AUTO_TEST_CASE(the_worked_example_of_sequence_b) {
    const auto result = calibrate(standard_of_example, gauge_of_example);
    BOOST_TEST(ended(result, 0));
    const auto point = measurement(result.json(), "five");
    BOOST_TEST(near(point["value"], 0.0244, 1e-9));
    BOOST_TEST(near(point["point"]["indication"], 5.025, 1e-9));
    BOOST_TEST(near(point["uncertainty"]["expanded"], 0.0100, 0.00005));
    BOOST_TEST(near(point["uncertainty"]["coverage_factor"], 2, 0.001));
}

BOOST_AUTO_TEST_CASE(it_conforms_only_if_the_deviation_and_its_uncertainty_are_within_the_limit) {
    tolerance = "0.0345";
    BOOST_TEST(ended(calibrate(standard_of_example, gauge_of_example), 0));
    tolerance = "0.0343";
    BOOST_TEST(ended(calibrate(standard_of_example, gauge_of_example), 1, "inside the guard band"));
}

// The mean is right, and each reading is 0.1 bar off. With k = 1.65, U would be 0.095 bar.
BOOST_AUTO_TEST_CASE(a_gauge_whose_hysteresis_leaves_the_tolerance_fails) {
    tolerance = "0.098";
    BOOST_TEST(ended(calibrate("[0, 5, 5, 0, 0, 5]", "[0, 4.9, 5.1, 0, 0, 4.9]"), 1));
}

// The deviations at 5 bar are 0.01, 0.04, 0.02, 0.07, 0.05 and 0.05, and the zero moves by 0.02 in the second
// cycle.
BOOST_AUTO_TEST_CASE(sequence_a_has_every_width_and_compares_deviations) {
    const auto result = calibrate("[0, 5, 5, 0,  0, 5.1, 5.1, 0,  0, 4.9, 4.9, 0]",
                                  "[0, 5.01, 5.04, 0.01,  0.01, 5.12, 5.17, 0.03,  0, 4.95, 4.95, 0]",
                                  {"--set", "sequence=A"});
    BOOST_TEST(ended(result, 0, "mount it again"));
    const auto point = measurement(result.json(), "five");
    BOOST_TEST(near(point["value"], 0.04, 1e-9));
    BOOST_TEST(near(width_in_budget(point, "resolution"), 0.01, 1e-9));
    BOOST_TEST(near(width_in_budget(point, "zero deviation"), 0.02, 1e-9));
    BOOST_TEST(near(width_in_budget(point, "hysteresis"), 0.08 / 3, 1e-9));
    BOOST_TEST(near(width_in_budget(point, "repeatability"), 0.03, 1e-9));
    BOOST_TEST(near(width_in_budget(point, "reproducibility"), 0.04, 1e-9));

    const auto table = result.json()["steps"][1]["attempts"][0]["attachments"][0];
    BOOST_TEST(table["rows"][1] == json({"5.000", "0.010", "0.040", "0.020", "0.070", "0.050", "0.050",
                                         "0.027", "0.030", "0.040"}));
    BOOST_TEST(has(table["caption"], "Zero deviation 0.020 bar; resolution 0.01 bar"));
}

BOOST_AUTO_TEST_CASE(a_column_of_oil_is_added_to_a_standard_above_the_gauge) {
    const auto result = calibrate("[0, 5, 5, 0]", "[0.04, 5.04, 5.06, 0.04]",
                                  {"--set", "sequence=C", "--set", "height=0.5", "--set", "density=860"});
    const auto point = measurement(result.json(), "five");
    BOOST_TEST(near(point["point"]["reference"], 5 + (860 - 1.2) * 9.81 * 0.5 / 1e5, 1e-9));
    BOOST_TEST(near(point["point"]["indication"], 5.05, 1e-9));
}

// Air at 6.013 bar absolute and 20 °C weighs 7.15 kg/m³.
BOOST_AUTO_TEST_CASE(a_column_of_air_weighs_more_under_pressure) {
    const auto result =
        calibrate("[0, 5, 5, 0]", "[0, 5, 5, 0]", {"--set", "sequence=C", "--set", "height=-2"});
    BOOST_TEST(near(measurement(result.json(), "five")["point"]["reference"],
                    5 - (7.15 - 1.2) * 9.81 * 2 / 1e5, 1e-5));
}

BOOST_AUTO_TEST_CASE(a_gauge_whose_hysteresis_hides_in_the_mean_fails) {
    const auto result = calibrate("[0, 5, 5, 0]", "[0, 4.85, 5.15, 0]", {"--set", "sequence=C"});
    BOOST_TEST(ended(result, 1, "does not conform"));
    BOOST_TEST(measurement(result.json(), "five")["verdict"] != "pass");
}

BOOST_AUTO_TEST_CASE(a_system_that_holds_no_pressure_is_no_pass) {
    BOOST_TEST(ended(calibrate("0", "0"), 3, "check the pump"));
}

BOOST_AUTO_TEST_CASE(the_operator_is_told_to_vent_after_an_error_or_a_refusal) {
    const auto overloaded = calibrate(standard_of_example, "[0, 'OL']");
    BOOST_TEST(ended(overloaded, 3, "overload"));
    BOOST_TEST(has(last_asked_of_pump(overloaded.json()), "Release the pressure"));

    const auto refused = calibrate("0", "0", {}, "[true, false, true]").json();
    BOOST_TEST(refused["verdict"] == "aborted");
    BOOST_TEST(has(last_asked_of_pump(refused), "Release the pressure"));

    const auto unvented = calibrate(standard_of_example, "[0, 'OL']", {}, "[true, true, false]");
    BOOST_TEST(ended(unvented, 3, "CHECK THE BENCH"));
}

BOOST_AUTO_TEST_CASE(a_run_that_is_stopped_under_pressure_ends_vented) {
    VirtualStation station(Needs{});
    const auto& rig = station.world().part<sim::PressureRig>();
    station.on_log = [&](const std::string&) {
        if (rig.pressure() > 5e5) station.stop = "stopped by the test";
    };
    BOOST_TEST((station.run("pressure-gauge").outcome.verdict == Verdict::aborted));
    BOOST_TEST(rig.pressure() == 0);
}

BOOST_AUTO_TEST_CASE(a_controller_and_a_remote_gauge_need_no_operator) {
    write("remote.toml", remote_pressure_bench);
    write("psi.csv",
          "nominal,unit,range,resolution,percent_of_range\n0,psi,150,0.01,1\n75,psi,150,0.01,1\n"
          "150,psi,150,0.01,1\n");
    const Words run = {"run", "pressure-gauge", "--fixture", "remote.toml", "--json", "--no-report"};
    const auto result = calstation(run + Words{"--set", "points=psi.csv"});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(near(result.json()["steps"][1]["measurements"][2]["point"]["reference"], 150, 0.1));
    BOOST_TEST(ended(calstation(run + Words{"--fault", "gauge:span"}), 1));
    const auto transcript = calstation({"show", "last", "--transcript"}).out;
    BOOST_TEST(transcript.rfind("SOUR:VENT") > transcript.rfind("OUTP ON"));

    write("high.csv", "nominal,unit,resolution,tolerance\n0,MPa,0.001,0.1\n1.6,MPa,0.001,0.1\n");
    BOOST_TEST(ended(calstation(run + Words{"--set", "points=high.csv"}), 3, "outside the safe limits"));

    std::string no_vent = remote_pressure_bench;
    write("remote.toml", no_vent.erase(no_vent.find("\"SOUR:VENT\""), 11));
    BOOST_TEST(ended(calstation(run), 2, "commands that vent it"));
}

BOOST_AUTO_TEST_CASE(a_vacuum_gauge_is_calibrated_downwards) {
    BOOST_TEST(ended(
        with_table("nominal,unit,resolution,tolerance\n0,mbar,1,10\n-400,mbar,1,10\n-800,mbar,1,10\n"), 0));
}

BOOST_AUTO_TEST_CASE(a_gauge_that_is_found_out_can_be_adjusted_and_left_in) {
    const auto result = run_virtual("pressure-gauge", {"--fault", "gauge:span", "--set", "adjust=true"});
    BOOST_TEST(ended(result, 0));
    const auto condition = result.json()["condition"];
    BOOST_TEST(condition["as_found"] == "out");
    BOOST_TEST(condition["adjusted"] == true);
    BOOST_TEST(condition["as_left"] == "in");
    // No screwdriver mends friction.
    BOOST_TEST(
        ended(run_virtual("pressure-gauge", {"--fault", "gauge:friction", "--set", "adjust=true"}), 1));
}

BOOST_AUTO_TEST_CASE(a_table_that_cannot_be_run_is_refused) {
    const std::map<std::string, std::string> refusals = {
        {"2,bar\n4,bar\n", "the first point must be 0"}, {"0,bar\n", "at least one more"},
        {"0,bar\n4,bar\n2,bar\n", "further from 0"},     {"0,bar\n-0.5,bar\n2,bar\n", "on the same side"},
        {"0,V\n4,V\n", "needs a unit of pressure"},
    };
    for (const auto& [rows, message] : refusals)
        BOOST_TEST(ended(with_table("nominal,unit\n" + rows), 2, message));
    BOOST_TEST(
        ended(with_table("nominal,unit,range\n0,bar,1.6\n16,bar,1.6\n"), 2, "beyond the gauge's range"));
    BOOST_TEST(ended(with_table("nominal,unit,tolerance\n0,bar,1\n5,bar,1\n"), 3, "resolution is not known"));
    BOOST_TEST(
        ended(with_table("nominal,unit,resolution\n0,bar,1\n25,bar,1\n"), 3, "outside the safe limits"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
