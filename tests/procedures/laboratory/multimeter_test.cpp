// The procedure `multimeter`. Its seeds and faults are in seeds_and_faults_test.cpp, and its intervals in
// coverage_test.cpp.

#include <cmath>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A short table, and a bench with no port on it.
struct MeterCalibration : Sandbox {
    MeterCalibration() {
        write("points.csv",
              "group,mode,nominal,range,resolution,percent,counts\n"
              "Volts,dc_volts,100 V,600 V,0.1 V,0.1,2\n"
              "Amperes,dc_current,10 mA,60 mA,0.01 mA,1,2\n");
        write("hand.toml",
              "[instruments]\nmultimeter = { driver = 'manual' }\n"
              "calibrator = { driver = 'manual', accuracy = { percent = 0.011 } }");
    }

    /// `answers` are those beyond the ones that every run needs.
    Ended by_hand(const std::string& answers, const Words& more = {}) const {
        write("answers.toml",
              "calibrator.set = true\ncalibrator.hazard = true\nmultimeter.set = true\nwiring.multimeter = "
              "true\n" +
                  answers);
        return calstation(Words{"run", "multimeter", "--fixture", "hand.toml", "--set", "points=points.csv",
                                "--serial", "M1", "--answers", "answers.toml", "--no-report"} +
                          more);
    }

    static std::string condition_of(const json& record) {
        const auto& condition = record["condition"];
        return fmt::format("{} {} {}", condition["as_found"].dump(), condition["adjusted"].dump(),
                           condition["as_left"].dump());
    }

    static std::size_t points_of(const json& record, const std::string& stage) {
        std::size_t count = 0;
        for (const auto& step : record["steps"]) {
            if (step["name"].get<std::string>().starts_with(stage)) count += step["measurements"].size();
        }
        return count;
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(multimeter_procedure, MeterCalibration)

BOOST_AUTO_TEST_CASE(a_good_meter_needs_no_second_table) {
    const auto record = run_virtual("multimeter").json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(condition_of(record) == R"("in" false null)");
    BOOST_TEST(points_of(record, "as found") == 28U);
    BOOST_TEST(points_of(record, "as left") == 0U);
}

BOOST_AUTO_TEST_CASE(found_out_of_tolerance_adjusted_and_left_in_is_a_pass_with_both_tables) {
    const auto result = run_virtual("multimeter", {"--fault", "multimeter:drifted"});
    BOOST_TEST(ended(result, 0));
    const auto record = result.json();
    BOOST_TEST(condition_of(record) == R"("out" true "in")");
    BOOST_TEST(points_of(record, "as found") == 28U);
    BOOST_TEST(points_of(record, "as left") == 28U);
    // 0.02 % of 10 V, give or take the tolerance of 0.4 mV.
    BOOST_TEST(near(measurement_in(record, "as found: DC volts", "10 V, on 10 V")["value"], 2e-3, 4e-4));
    BOOST_TEST(near(measurement_in(record, "as left: DC volts", "10 V, on 10 V")["value"], 0, 4e-4));
}

BOOST_AUTO_TEST_CASE(recall_of_a_meter_that_was_found_out_lists_the_runs_that_relied_on_it) {
    write("line.toml", "[instruments.meter]\ndriver = '34461a'\naddress = 'SIM::meter-under-test::INSTR'");
    const auto use_on = [&](const std::string& unit) {
        return run(
            "step('s', function() bench.meter:configure { mode = 'dc_volts' } "
            "measure('v', bench.meter:reading(), { max = 1, unit = 'V' }) end)",
            "needs = { meter = 'multimeter' }", {"--fixture", "line.toml", "--serial", unit});
    };
    BOOST_TEST(ended(use_on("BEFORE"), 0));
    const std::string meter = last()["instruments"][0]["serial"];
    BOOST_TEST(ended(run_virtual("multimeter"), 0));
    BOOST_TEST(last()["serial"] == meter);
    BOOST_TEST(ended(use_on("IN-DOUBT"), 0));
    BOOST_TEST(ended(run_virtual("multimeter", {"--fault", "multimeter:drifted"}), 0));

    const auto recalled = calstation({"recall", meter, "--json"}).json()["runs"];
    BOOST_REQUIRE(recalled.size() == 1U);
    BOOST_TEST(recalled[0]["serial"] == "IN-DOUBT");
    BOOST_TEST(recalled[0]["before_found_out"] == true);
}

BOOST_AUTO_TEST_CASE(the_parameter_says_when_to_adjust) {
    const auto never = run_virtual("multimeter", {"--fault", "multimeter:drifted", "--set", "adjust=never"});
    BOOST_TEST(ended(never, 1));
    BOOST_TEST(condition_of(never.json()) == R"("out" false null)");
    const auto always = run_virtual("multimeter", {"--set", "adjust=always"});
    BOOST_TEST(ended(always, 0));
    BOOST_TEST(condition_of(always.json()) == R"("in" true "in")");
}

// The first point is EA-4/02's S9 without the calibrator's certificate: rectangles of 0.05 V and 0.011 V.
BOOST_AUTO_TEST_CASE(by_hand_each_point_is_read_once) {
    BOOST_TEST(ended(by_hand("multimeter.reading = [100.1, '10.02 mA']"), 0));
    const auto volts = measurement(last(), "100 V, on 600 V");
    BOOST_TEST(near(volts["value"], 0.1, 1e-9));
    BOOST_TEST(near(volts["uncertainty"]["standard"], std::hypot(0.05, 0.011) / std::sqrt(3), 1e-6));
    BOOST_TEST(near(value_of(last(), "10 mA, on 60 mA"), 0.02, 1e-9));
}

BOOST_AUTO_TEST_CASE(an_overload_fails_the_meter_and_the_other_points_are_kept) {
    BOOST_TEST(ended(by_hand("multimeter.reading = ['OL', 0.01]\nmultimeter.adjust = false"), 1));
    BOOST_TEST(condition_of(last()) == R"("out" false null)");
    BOOST_TEST(measurement(last(), "100 V, on 600 V")["verdict"] == "fail");
    BOOST_TEST(measurement(last(), "10 mA, on 60 mA")["verdict"] == "pass");
}

// Each run ends where its answers do. The readings of a later one would pass, if it took them as found.
BOOST_AUTO_TEST_CASE(resuming_never_measures_as_found_after_the_adjustment) {
    const Words resume = {"--resume", "last"};
    BOOST_TEST(ended(by_hand("multimeter.reading = [100.9]"), 3, "nobody is there"));
    BOOST_TEST(ended(by_hand("multimeter.reading = [0.01]", resume), 3, "Has it been adjusted"));
    BOOST_TEST(ended(by_hand("multimeter.adjust = true", resume), 3, "What was adjusted"));
    BOOST_TEST(ended(by_hand("multimeter.adjustment = 'R4'\nmultimeter.reading = [100.0]", resume), 3,
                     "nobody is there"));
    BOOST_TEST(ended(by_hand("multimeter.reading = [0.01001]", resume), 0));
    const auto record = last();
    BOOST_TEST(condition_of(record) == R"("out" true "in")");
    BOOST_TEST(has(record.dump(), "R4"));
    BOOST_TEST(near(measurement_in(record, "as found: Volts", "100 V, on 600 V")["value"], 0.9, 1e-9));
    BOOST_TEST(near(measurement_in(record, "as left: Volts", "100 V, on 600 V")["value"], 0, 1e-9));
    BOOST_TEST(near(measurement_in(record, "as left: Amperes", "10 mA, on 60 mA")["value"], 0.01, 1e-9));
}

BOOST_AUTO_TEST_CASE(resuming_hides_neither_a_failed_reading_nor_who_took_it) {
    write("points.csv",
          "group,mode,nominal,range,resolution,percent\nV,dc_volts,1 V,6 V,1 mV,1\n"
          "A,dc_current,10 mA,60 mA,0.01 mA,1\nA,dc_current,50 mA,60 mA,0.01 mA,1\n");
    const auto go_on = [&](const std::string& readings, const Words& more) {
        return by_hand("multimeter.reading = " + readings, Words{"--set", "settle=0"} + more);
    };
    BOOST_TEST(ended(go_on("[1, '12m']", {"--operator", "First"}), 3, "Set the calibrator to 50 mA DC"));
    BOOST_TEST(ended(go_on("[12]", {"--operator", "First", "--resume", "last"}), 3, "as in 12m"));
    BOOST_TEST(ended(go_on("['10m', '50m']", {"--operator", "Second", "--resume", "last"}), 0));
    BOOST_TEST(times_logged(last(), "had failed '10 mA, on 60 mA' in 'as found: A'") == 1U);
    BOOST_TEST(times_logged(last(), "This run goes on from") == 1U);
    BOOST_TEST(times_logged(last(), "which was cut short") == 0U);
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, "First, Second"));
    BOOST_TEST(has(calstation({"report", "last", "--format", "dcc"}).out, "First"));
}

BOOST_AUTO_TEST_CASE(a_fresh_run_tells_of_an_adjustment_in_a_run_that_was_abandoned) {
    const Words quick = {"--set", "settle=0"};
    const auto* good = "multimeter.reading = [100, 0.01]";
    const auto* remark = "which was cut short, found this unit out of tolerance and adjusted it";
    BOOST_TEST(ended(by_hand("multimeter.reading = [100.9, 0.01]\nmultimeter.adjust = true", quick), 3));
    BOOST_TEST(ended(by_hand(good, quick), 0));
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, remark));
    BOOST_TEST(ended(by_hand(good, quick), 0));
    BOOST_TEST(times_logged(last(), remark) == 0U);
}

BOOST_AUTO_TEST_CASE(a_row_that_cannot_be_done_ends_the_run_before_any_point) {
    for (const auto& [row, complaint] : {std::pair{"dc_volts,1050 V,,", "at most 1020 V"},
                                         {"dc_volts,100 V,10 V,", "beyond its range"},
                                         {"dc_current,2 V,,", "the point '2 V'"},
                                         {"temperature,100 degC,,K", "no thermocouple"},
                                         {"dc_volt,1 V,,", "did you mean 'dc_volts'"}}) {
        write("bad.csv", fmt::format("mode,nominal,range,sensor,percent\ndc_volts,1 V,,,1\n{},1\n", row));
        const auto result = run_virtual("multimeter", {"--set", "points=bad.csv"});
        BOOST_TEST(ended(result, 3, complaint));
        BOOST_TEST(points_of(result.json(), "as") == 0U);
    }
}

BOOST_AUTO_TEST_CASE(the_amplitude_of_a_frequency_may_have_a_unit) {
    write("loud.csv", "mode,nominal,amplitude,percent\nfrequency,50 Hz,0.1 kV,1\n");
    const auto result = run_virtual("multimeter", {"--set", "points=loud.csv"});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(times_logged(result.json(), "is to give out 50 Hz at 100 V AC") == 1U);
}

BOOST_AUTO_TEST_CASE(a_pt100_is_imitated_for_the_temperature_function) {
    write("warm.csv",
          "mode,nominal,sensor,tolerance\ntemperature,-100 degC,Pt100,0.3 K\ntemperature,212 degF,,0.3 K\n");
    const auto result = run_virtual("multimeter", {"--set", "points=warm.csv"});
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(points_of(result.json(), "as found") == 2U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
