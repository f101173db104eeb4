#include <csignal>
#include <fstream>

#include <thread>
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

const Words brief = {"--set", "runs=2", "--set", "seconds=8", "--serial", "PG-1"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(polygraph_check, Sandbox)

BOOST_AUTO_TEST_CASE(the_first_check_sets_a_baseline_that_later_ones_meet) {
    const auto words = brief + Words{"--set", "unknown_scale=true"};
    BOOST_TEST(ended(run_virtual("polygraph-check", words), 0, "sets the unit's baseline"));
    const auto weakened =
        run_virtual("polygraph-check", words + Words{"--fault", "recorder:half-gain"}).json();
    BOOST_TEST(first_bad_step(weakened) == "gain");
    BOOST_TEST(has(measurement(weakened, "thoracic.gain")["note"], "baseline"));
    const auto again = run_virtual("polygraph-check", words + Words{"--set", "charts=one"});
    BOOST_TEST(ended(again, 0, "n = 1"));
    BOOST_TEST(times_logged(again.json(), "Start a new chart") == 2U);
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, "<h1>Functionality check"));
    BOOST_TEST(has(calstation({"report", "last", "--format", "html", "--config",
                               write("lab.toml", "factory_authorised = true")})
                       .out,
                   "<h1>Calibration certificate"));
}

BOOST_AUTO_TEST_CASE(a_wfdb_record_plays_through_ten_run) {
    const auto result = run_virtual(
        "ten-run", brief + Words{"--set", "signal=" + shared_data("recordings/wfdb/03700181.hea")});
    BOOST_TEST(has(result.err, "'ABP' is played on cardio"));
    BOOST_TEST(measurement(result.json(), "thoracic.e_ref")["verdict"] == "pass");
    BOOST_TEST(measurement(result.json(), "cardio.gain")["verdict"] == "pass");
}

BOOST_AUTO_TEST_CASE(a_slow_export_is_waited_for_and_its_names_are_not_kept) {
    auto chart = read_file(shared_data("polygraph/made-up-chart.txt"));
    chart.replace(chart.find("BENCH"), 5, "Examinee")
        .replace(chart.find("First marker"), 5, "Did the Examinee");
    auto fixture = virtual_roles({"recorder"});
    write("bench.toml", fixture.insert(fixture.find('\n'), "\nfolder = 'exports'"));
    std::filesystem::create_directory(path("exports"));
    auto process =
        start(procedure("for i = 1, 2 do step('s' .. i, function() bench.recorder:start() local chart = "
                        "bench.recorder:finish() attach.waveform('c', chart) "
                        "measure('n', #chart.channels.gsr, { equals = 1800 }) log('taken') "
                        "bench.recorder:start() end) end",
                        "needs = { recorder = 'recorder' }") +
              Words{"--fixture", "bench.toml", "--answers", write("answers.toml", "recorder.start = true")});
    process.await("export it into");
    std::ofstream(path("exports/D&-Examinee-1.01A")) << chart.substr(0, 9000);
    std::this_thread::sleep_for(std::chrono::seconds(2));
    std::ofstream(path("exports/D&-Examinee-1.01A"), std::ios::app) << chart.substr(9000);
    process.await("[2/2]");
    std::this_thread::sleep_for(std::chrono::seconds(1));
    write("exports/D&-Examinee-1.02A", chart);
    BOOST_TEST(ended(process.wait(), 3, "the same samples"));
    BOOST_TEST(value_of(last(), "n") == 1800);
    BOOST_TEST(!has(read_file(path("store.db")), "Examinee"));
}

BOOST_AUTO_TEST_CASE(a_killed_suite_goes_on_from_its_last_finished_signal) {
    const Words words = {"--set", "runs=2", "--set", "seconds=4", "--serial", "PG-1"};
    auto process = start(Words{"run", "ten-run-suite", "--fixture", "virtual", "--no-report"} + words);
    process.await("large slow sine: run 2");
    process.signal(SIGKILL);
    process.wait();
    const auto old = last();
    BOOST_TEST(ended(run_virtual("ten-run-suite", brief + Words{"--resume", "last"}), 2, "other parameters"));
    const auto result = run_virtual("ten-run-suite", words + Words{"--resume", "last"});
    const auto record = result.json();
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(record["continues"] == old["id"]);
    BOOST_TEST(measurement(record, "gsr.e_ref") == measurement(old, "gsr.e_ref"));
    BOOST_TEST(times_logged(record, "Start a new chart") <= 1U + 4 * 2);
    BOOST_TEST(!has(result.out, "\"no response\""));
    BOOST_TEST(
        ended(run_virtual("ten-run-suite", words + Words{"--resume", "last"}), 2, "its verdict is pass"));
}

BOOST_AUTO_TEST_CASE(a_failure_that_is_carried_over_still_fails) {
    const auto words =
        procedure(
            "step('a', { part = 'a' }, function() measure('x', 2, { max = 1 }) end) step('b', function() "
            "prompt.confirm('go') measure('y', 0, { max = 1 }) end)") +
        Words{"--serial", "U"};
    BOOST_TEST(ended(calstation(words), 3));
    BOOST_TEST(ended(calstation(words + Words{"--resume", "last", "--answers", write("answers", "y")}), 1,
                     "carried over"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
