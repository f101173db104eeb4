#include <cmath>
#include <csignal>

#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

const std::string meter_needs = "needs = { meter = 'multimeter' }";
const std::string reads =
    "step('s', function() bench.meter:expect('ohm') measure('r', bench.meter:reading(), { min = 0 }) end)";

struct Laboratory : Sandbox {
    Words meter_with(const std::string& lines) const {
        return {"--fixture",
                write("bench.toml",
                      "[instruments.meter]\ndriver = '34461a'\naddress = 'SIM::34461a::INSTR'\n" + lines)};
    }
    /// y = 1 + 2x on 0 to 3.
    Ended calibrate(const std::string& options, int limit = 1) const {
        return run(fmt::format("step('s', function() measure('x', 1, {{ max = {} }}) "
                               "calibration.save('line', fit.poly({{ 0, 1, 2, 3 }}, {{ 1.1, 2.9, 4.9, 7.1 "
                               "}}), {{ {} }}) end)",
                               limit, options),
                   "", {"--serial", "A"});
    }
    Ended use(double x, const Words& more = {}) const {
        return run(
            fmt::format("step('s', function() local line = calibration.load('line', {{ serial = 'A' }}) "
                        "measure('y', select(2, pcall(line, {})), {{ min = 0 }}) end)",
                        x),
            "", more);
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(traceability, Laboratory)

BOOST_AUTO_TEST_CASE(an_overdue_or_other_standard_stops_the_run_unless_overridden) {
    for (const auto& [lines, words] :
         {std::pair{"calibration = { certificate = 'C1', due = 2020-01-31 }", "overdue since 2020-01-31"},
          {"identity = 'MY123'", "the fixture names 'MY123'"},
          {"serial = 'MY123'", "the fixture names 'MY123'"}}) {
        const auto stopped = run(reads, meter_needs, meter_with(lines));
        BOOST_TEST(ended(stopped, 3, words));
        BOOST_TEST(stopped.json()["steps"][0]["verdict"] == "not_run");
        BOOST_TEST(ended(run(reads, meter_needs, meter_with(lines) + Words{"--override", " "}), 2,
                         "needs a reason"));
        BOOST_TEST(ended(run(reads, meter_needs, meter_with(lines) + Words{"--override", "on loan"}), 0));
        const auto page = calstation({"report", "last", "--format", "html"}).out;
        BOOST_TEST(has(page, "<p class=\"notice\">OVERRIDDEN"));
        BOOST_TEST(has(page, "on loan"));
    }
    BOOST_TEST(ended(
        run(reads, meter_needs, meter_with("serial = 'SIM00001'\ncalibration = { due = 2999-01-01 }")), 0));
}

BOOST_AUTO_TEST_CASE(a_stored_calibration_keeps_its_covariance_and_its_range) {
    BOOST_TEST(ended(use(1), 3, "has left a calibration 'line'"));
    BOOST_TEST(ended(calibrate("days = 30"), 0));
    const auto y = measurement(use(1.5).json(), "y");
    BOOST_TEST(near(y["value"], 4, 1e-12));
    // At the centroid the line has s/√n, and one reading s.
    BOOST_TEST(near(y["uncertainty"]["standard"], std::sqrt(0.04 / 2 * (1.0 / 4 + 1)), 1e-9));
    BOOST_TEST(has(y["standards"][0], "the calibration 'line' of A"));
    BOOST_TEST(ended(use(3.5), 3, "holds from 0 to 3"));
    BOOST_TEST(ended(use(1, {"--fixture", "virtual"}), 3, "no simulated run"));
}

BOOST_AUTO_TEST_CASE(a_calibration_that_failed_or_lapsed_is_not_in_force) {
    BOOST_TEST(ended(calibrate("", 0), 1));
    BOOST_TEST(ended(use(1), 3, "has left a calibration"));
    BOOST_TEST(ended(calstation({"report", "last", "--format", "c-header"}), 2));
    calibrate("days = -1");
    BOOST_TEST(ended(use(1), 3, "overdue"));
    calibrate("");
    calibrate("", 0);
    BOOST_TEST(ended(use(1), 3, "has failed run"));
}

BOOST_AUTO_TEST_CASE(the_testers_own_calibration_gives_it_a_due_date) {
    auto fixture = read_file(SOURCE_FOLDER "/fixtures/virtual.toml");
    write("bench.toml", fixture.insert(fixture.find("driver = \"tester\""), "serial = 'T1'\n"));
    const auto on_bench = [&](const Words& words) {
        return calstation(Words{"run", "--fixture", "bench.toml", "--json", "--no-report"} + words);
    };
    const std::string id = on_bench({"gsr-ladder"}).json()["id"];
    const auto tester = on_bench({"gsr-amplifier"}).json()["instruments"][1];
    BOOST_TEST(tester["certificate"] == "run " + id.substr(0, 8));
    BOOST_TEST(tester["due"].get<std::string>().size() == 10U);
    BOOST_TEST(ended(on_bench({"gsr-ladder", "--fault", "tester:stuck-bit"}), 1));
    BOOST_TEST(ended(on_bench({"gsr-amplifier"}), 3, "T1 has failed run"));
}

BOOST_AUTO_TEST_CASE(an_adjustment_keeps_as_found_and_exports_a_header_that_compiles) {
    const Words thermistor = {"run",   "thermistor", "--fixture", "virtual", "--json",
                              "--out", "out",        "--serial",  "*/ \\"};
    BOOST_TEST(measurement(calstation(thermistor).json(), "as found at 35 °C")["note"] ==
               "by the data sheet");
    const auto again = calstation(thermistor).json();
    BOOST_TEST(near(value_of(again, "as found at 35 °C"), value_of(again, "as left at 35 °C"),
                    1e-9));  // the same seed
    BOOST_TEST(json::parse(read_file(path(again["reports"]["coefficients"])))["calibrations"] ==
               again["calibrations"]);
    write("use.c",
          fmt::format(
              "#include <math.h>\n#include <stdio.h>\n#include \"{}\"\nint main(void) {{ double x = log({}); "
              "printf(\"%f\", 1 / (CAL_TEMPERATURE_A + CAL_TEMPERATURE_B * x + CAL_TEMPERATURE_C * x * x * "
              "x) - 273.15); }}\n",
              again["reports"]["c-header"].get<std::string>(), value_of(again, "resistance")));
    const auto built = Process({"sh", "-c", "cc -Wall -Werror use.c -lm && ./a.out"}, options()).wait();
    BOOST_REQUIRE(ended(built, 0));
    BOOST_TEST(near(std::stod(built.out), value_of(again, "temperature"), 0.005));
}

BOOST_AUTO_TEST_CASE(a_standard_that_fails_a_step_is_in_doubt_however_that_run_ends) {
    const Words unit = {"--serial", "A"};
    const std::string failure = "measure('x', 2, { max = 1 }) ";
    for (const auto& steps :
         {"step('s', function() " + failure + "error('the leads fell off') end)",
          "local n = 0 step('s', { retries = 1 }, function() n = n + 1 assert(n == 1) " + failure + "end)"}) {
        BOOST_TEST(ended(calibrate(""), 0));
        BOOST_TEST(ended(run(steps, "", unit), 3));
        BOOST_TEST(ended(use(1), 3, "A has failed run"));
    }
    BOOST_TEST(ended(calibrate(""), 0));
    BOOST_TEST(ended(run("local n = 2 step('s', { retries = 1 }, function() measure('x', n, { max = 1 }) n = "
                         "1 end) step('t', error)",
                         "", unit),
                     3));
    BOOST_TEST(ended(use(1), 0));  // it passed on the retry

    auto killed =
        start(procedure("step('s', function() " + failure + "log('adjusting') wait(1000) end)") + unit);
    killed.await("adjusting");
    killed.signal(SIGKILL);
    killed.wait();
    BOOST_TEST(ended(use(1), 3, "A has failed run"));
}

BOOST_AUTO_TEST_CASE(so_is_one_that_fails_its_first_calibration_here) {
    const Words bench = {"--fixture", write("hand.toml", "[instruments.g]\ndriver = 'manual'\nserial = 'A'")};
    const auto rely_on_it = [&] {
        return run("step('s', function() measure('x', 1, { max = 1 }) end)", "needs = { g = 'gauge' }",
                   bench);
    };
    BOOST_TEST(ended(calibrate("", 0), 1));
    BOOST_TEST(ended(rely_on_it(), 3, "A has failed its calibration in run"));
    BOOST_TEST(ended(calibrate(""), 0));
    BOOST_TEST(ended(rely_on_it(), 0));
}

BOOST_AUTO_TEST_CASE(a_clock_behind_the_newest_run_is_reported_and_revives_nothing) {
    BOOST_TEST(ended(calibrate("days = 30"), 0));
    {
        Store store(path("store.db"));
        keep(store, made_up_run("B", "2999-01-01", 5));
    }
    for (int again = 0; again < 2; ++again) {
        const auto result = use(1);
        BOOST_TEST(ended(result, 3, "is overdue"));
        BOOST_TEST(has(result.err, "CHECK THE CLOCK"));
    }
    const auto due = calstation({"due", "--json"}).json();
    BOOST_TEST(has(due["warning"], "2999-01-01"));
    BOOST_TEST(due["items"][0]["state"] == "overdue");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
