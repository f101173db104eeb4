// The procedure temperature-probe, with each of its three sensors.

#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

struct ProbeBench : Sandbox {
    /// Runs the shipped procedure on readings that are given. The reference reads `celsius` at each row.
    Ended by_hand(const std::vector<double>& celsius, const std::string& answers,
                  const Words& more = {}) const {
        write("hand.toml", R"(
            [instruments]
            bath = { driver = "manual", limits.temperature = { min = -100, max = 500 } }
            thermometer = { driver = "manual", accuracy = { offset = 0.003 } }
            meter = { driver = "manual", accuracy = { percent = 0.001 } }
            junction = { driver = "manual", accuracy = { offset = 0.1 } }
            probe = { driver = "manual", unit = "degF" })");
        std::string table = "nominal,unit,name\n";
        std::vector<double> readings;
        for (std::size_t row = 0; row < celsius.size(); ++row) {
            table += fmt::format("{:.0f},degC,row {}\n", celsius[row] + 0.002, row + 1);
            readings.insert(readings.end(), 5, celsius[row]);  // three to see it steady, and one on each side
        }
        write("answers.toml", fmt::format("wiring.probe = true\nbath.set = true\nmeter.set = true\n"
                                          "thermometer.reading = [{}]\n{}\n",
                                          fmt::join(readings, ", "), answers));
        return calstation(Words{"run", "temperature-probe", "--fixture", "hand.toml", "--answers",
                                "answers.toml", "--json", "--no-report", "--serial", "P1", "--set",
                                "steady_seconds=0", "--set", "samples=1", "--set",
                                "points=" + write("points.csv", table)} +
                          more);
    }

    Ended with_table(const std::string& table, const Words& more = {}) const {
        return run_virtual("temperature-probe", Words{"--set", "points=" + write("table.csv", table)} + more);
    }
};

json row_for_use(const json& record, const std::string& celsius) {
    const auto& table = record["steps"][1]["attempts"][0]["attachments"].back();
    for (const auto& row : table["rows"]) {
        if (table["name"] == "Table for use" && row[0] == celsius) return row;
    }
    throw std::runtime_error("the table for use has no row " + celsius);
}

double number_in_cell(const json& cell) {
    return std::stod(cell.get<std::string>());
}

std::string sources_in_budget(const json& point) {
    std::string text;
    for (const auto& line : point["uncertainty"]["budget"])
        text += fmt::format("{}\n", line["source"].dump());
    return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(temperature_probe, ProbeBench)

// The points of PTB's good-practice certificate. They are rounded, so its R0 is met to 0.2 mΩ and its B to
// 0.1 %.
BOOST_AUTO_TEST_CASE(the_readings_of_ptb_give_its_coefficients) {
    const auto result =
        by_hand({-0.001, 10.001, 20.001, 29.999, 39.999, 49.999, 60.000, 30.001, 0.001},
                "meter.reading = [100.0220, 103.9329, 107.8300, 111.7130, 115.5841, 119.4422, "
                "123.2880, 111.7131, 100.0224]");
    BOOST_REQUIRE(ended(result, 0));
    const auto kept = result.json()["calibrations"][0];
    BOOST_TEST(kept["equation"] == "R = R0·(1 + A·t + B·t²)");
    BOOST_TEST(near(kept["coefficients"][0], 100.0225, 0.00025));
    BOOST_TEST(near(kept["coefficients"][1], 3.9155e-3, 0.00005e-3));
    BOOST_TEST(near(kept["coefficients"][2], -6.469e-7, 0.007e-7));
    BOOST_TEST(near(number_in_cell(row_for_use(result.json(), "25")[1]),
                    100.0225 * (1 + 3.9155e-3 * 25 - 6.469e-7 * 625), 0.0003));

    // A Pt100 has 123.2419 Ω at 60 °C, and gains 0.3839 Ω for each kelvin there.
    const auto point = measurement(result.json(), "row 7");
    BOOST_TEST(near(point["value"], (123.2880 - 123.2419) / 0.3839, 0.0001));
    BOOST_TEST(near(point["max"], 0.6, 1e-9));
    BOOST_TEST(result.json()["condition"]["as_found"] == "in");
}

BOOST_AUTO_TEST_CASE(points_well_below_zero_give_the_coefficient_c) {
    const auto result =
        by_hand({-100, 0, 100, 200, 400}, "meter.reading = [602.558, 1000, 1385.055, 1758.56, 2470.92]",
                {"--set", "r0=1000", "--set", "class=AA"});
    BOOST_REQUIRE(ended(result, 0));
    const auto kept = result.json()["calibrations"][0];
    BOOST_TEST(has(kept["equation"], "C·(t − 100 °C)·t³"));
    BOOST_TEST(near(kept["coefficients"][3], -4.183e-12, 0.005e-12));
}

// From the table of type K: 4.096, 16.397 and 0.919 mV at 100, 400 and 23 °C, and 42.2 µV/K at 400 °C.
BOOST_AUTO_TEST_CASE(a_thermocouple_is_referred_to_the_ice_point) {
    const auto result =
        by_hand({100, 400}, "meter.reading = [0.003187, 0.015518]\njunction.reading = 23",
                {"--set", "sensor=thermocouple", "--set", "read_junction=true", "--set", "tolerance_k=2"});
    BOOST_REQUIRE(ended(result, 0));
    const auto point = measurement(result.json(), "row 2");
    BOOST_TEST(near(point["value"], 40 / 42.2, 0.02));
    BOOST_TEST(point["point"]["assumed"] == true);
    BOOST_TEST(has(sources_in_budget(point), "the accuracy of junction"));
    BOOST_TEST(has(sources_in_budget(point), "the cold junction"));
    BOOST_TEST(has(result.json()["calibrations"][0]["equation"], "ΔE = c0 + c1·t,"));
    BOOST_TEST(near(number_in_cell(row_for_use(result.json(), "250")[2]), 25, 1));
    const auto measured = result.json()["steps"][1]["attempts"][0]["attachments"][0];
    BOOST_TEST(measured["columns"][1] == "Voltage (mV)");
    BOOST_TEST(near(number_in_cell(measured["rows"][1][1]), 16.437, 0.001));
}

BOOST_AUTO_TEST_CASE(the_correction_of_a_display_in_fahrenheit) {
    const auto result = by_hand({0, 50, 100}, "probe.reading = [32.9, 122.9, 212.9]",
                                {"--set", "sensor=indicating", "--set", "resolution=0.05"});
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(near(measurement(result.json(), "row 2")["value"], 0.5, 1e-9));
    const auto row = row_for_use(result.json(), "50");
    BOOST_TEST(row[1] == "-0.500");
    BOOST_TEST(row[2] == "49.500");
    BOOST_TEST(number_in_cell(row[3]) >= 0.95 * 0.025);  // the rounding does not average out
    BOOST_TEST(ended(by_hand({0, 50}, "probe.reading = 32", {"--set", "sensor=indicating"}), 3,
                     "resolution is not known"));
}

BOOST_AUTO_TEST_CASE(an_indicating_thermometer_may_be_read_through_a_port) {
    write("remote.toml", R"(
        [instruments]
        bath = { driver = "hart-bath", address = "SIM::hart-bath::INSTR" }
        probe = { driver = "hart-1504", address = "SIM::hart-1504::INSTR", resolution = 0.001 }
        [instruments.thermometer]
        driver = "manual"
        accuracy = { offset = 0.1 })");
    write("answers.toml", "thermometer.reading = 22");
    const auto result = calstation({"run", "temperature-probe", "--fixture", "remote.toml", "--answers",
                                    "answers.toml", "--json", "--no-report", "--set", "sensor=indicating",
                                    "--set", "points=" + write("one.csv", "nominal,unit\n22,degC\n")});
    BOOST_REQUIRE(ended(result, 0, "a curve needs two temperatures"));
    const auto point = result.json()["steps"][0]["measurements"][0];
    BOOST_TEST(near(point["point"]["indication"], 22, 0.1));
    BOOST_TEST(point["standards"] == json({"thermometer"}));
}

BOOST_AUTO_TEST_CASE(the_bath_is_in_the_budget_and_a_row_may_have_its_own_tolerance) {
    const auto table = "nominal,unit,tolerance\n68,degF,0.018\n104,degF,1.8\n";
    const auto record = with_table(table, {"--fault", "rtd:shifted-r0=0.1"}).json();
    const auto points = record["steps"][0]["measurements"];
    BOOST_TEST(points[0]["verdict"] == "fail");
    BOOST_TEST(points[1]["verdict"] == "pass");
    BOOST_TEST(near(points[1]["point"]["reference"], 104, 0.2));
    BOOST_TEST(has(sources_in_budget(points[1]), "the gradient of the bath"));
    BOOST_TEST(has(sources_in_budget(points[1]), "the stability of the bath"));
}

BOOST_AUTO_TEST_CASE(a_table_that_cannot_be_run_is_refused_before_the_bath_is_set) {
    const auto too_hot = with_table("nominal,unit\n20,degC\n95,degC\n");
    BOOST_TEST(ended(too_hot, 3, "95 °C is outside the bath's safe limits, 10 to 60 °C"));
    BOOST_TEST(too_hot.json()["duration"] < 60);
    BOOST_TEST(ended(with_table("nominal,unit\n20,V\n"), 2, "needs the unit degC"));
    BOOST_TEST(ended(run_virtual("temperature-probe", {"--set", "sensor=thermocouple", "--set", "type=B"}), 2,
                     "no temperature below 50 °C"));
}

BOOST_AUTO_TEST_CASE(a_later_run_measures_with_the_curve_that_was_kept) {
    BOOST_REQUIRE(ended(by_hand({0, 50, 100}, "meter.reading = [100.1, 119.5165, 138.6440]"), 0));
    BOOST_TEST(ended(run(R"(step('s', function()
        local function model(t, b) return pt100.resistance(t, { r0 = b[1], a = b[2], b = b[3], c = b[4] }) end
        local curve = calibration.load('resistance', { serial = 'P1', model = model })
        measure('t', curve:invert(1.001 * 107.7935), { min = 19.999, max = 20.001, unit = 'degC' }) end))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_healthy_thermocouple_and_a_healthy_display_pass) {
    for (const std::string sensor : {"sensor=thermocouple", "sensor=indicating"})
        BOOST_TEST(ended(run_virtual("temperature-probe", {"--set", sensor}), 0));
}

BOOST_AUTO_TEST_CASE(no_thermocouple_or_display_passes_if_it_is_unplugged_dead_or_stuck) {
    for (const std::string sensor : {"sensor=thermocouple", "sensor=indicating"}) {
        for (const std::string fault : {"unit:unplugged", "unit:dead", "unit:stuck"}) {
            const auto record =
                with_table("nominal,unit\n22,degC\n30,degC\n", {"--set", sensor, "--fault", fault}).json();
            BOOST_TEST((record["verdict"] == "fail" || has(record["message"], "overload")), sensor << fault);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
