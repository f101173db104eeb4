// Signals, SIGKILL, and a store that fails or is shared: all on real processes.

#include <csignal>
#include <list>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string long_run = R"(
step('first', function() measure('x', 1, { max = 2 }) end)
step('second', function() log('waiting') while true do pcall(wait, 1000) end end)
step('third', function() end)
teardown(function() log('releasing') wait(0.3) log('released') end)
)";

std::string many_steps(int count) {
    return fmt::format(
        "for i = 1, {} do step('s' .. i, function() measure('x', i, {{ min = 1, note = ('n'):rep(500) }}) "
        "end) end",
        count);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(endings, Sandbox)

BOOST_AUTO_TEST_CASE(a_signal_aborts_and_a_second_spares_the_teardown) {
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        auto process = start(procedure(long_run));
        process.await("waiting");
        process.signal(number);
        process.await("releasing");
        process.signal(number);
        BOOST_TEST(ended(process.wait(), 4));
        const auto record = last();
        BOOST_TEST(record["verdict"] == "aborted");
        BOOST_TEST(record["steps"][0]["verdict"] == "pass");
        BOOST_TEST(record["steps"][1]["verdict"] == "aborted");
        BOOST_TEST(record["steps"][2]["verdict"] == "not_run");
        BOOST_TEST(times_logged(record, "released") == 1U);
    }
}

BOOST_AUTO_TEST_CASE(after_sigkill_finished_steps_survive_and_the_bench_is_made_safe) {
    const Words fixture = {"--fixture", "virtual"};
    auto process = start(procedure(long_run) + fixture);
    process.await("waiting");
    BOOST_TEST(last()["verdict"] == "running");  // a live run is left alone
    process.signal(SIGKILL);
    BOOST_TEST(process.wait().status == 128 + SIGKILL);

    const auto record = last();
    BOOST_TEST(record["verdict"] == "interrupted");
    BOOST_TEST(value_of(record, "x") == 1);
    BOOST_TEST(record["steps"][2]["verdict"] == "not_run");
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out, "INTERRUPTED"));

    // The meter is not needed, so only the making safe of everything can find it absent.
    BOOST_TEST(ended(run(many_steps(1), "", fixture + Words{"--fault", "meter:absent"}), 0,
                     "could not be made safe"));
    BOOST_TEST(times_logged(run(many_steps(1), "", fixture).json(), "safe state") == 1U);
    BOOST_TEST(times_logged(run(many_steps(1), "", fixture).json(), "safe state") == 0U);
}

BOOST_AUTO_TEST_CASE(a_store_that_cannot_be_opened_runs_nothing) {
    const auto words = Words{"run", procedure(many_steps(1))[1], "--db"};
    write("notes.db", "not a database, and not to be overwritten");
    for (const auto& store : {path("notes.db"), path("notes.db/store.db"), path("")}) {
        const auto result = calstation(words + Words{store});
        BOOST_TEST(ended(result, 3, "store"));
        BOOST_TEST(!has(result.all(), "PASS"));
    }
    BOOST_TEST(read_file(path("notes.db")) == "not a database, and not to be overwritten");
}

BOOST_AUTO_TEST_CASE(a_disk_that_fills_is_an_error_and_the_results_are_saved_elsewhere) {
    auto limited = options();
    limited.largest_file = 400000;
    const auto script = procedure(many_steps(200) + " teardown(function() log('released') end)")[1];
    const auto result = Process({PROGRAM, "run", script, "--out", "out"}, limited).wait();
    BOOST_TEST(ended(result, 3, "cannot write the store"));
    BOOST_TEST(has(result.err, "released"));
    BOOST_TEST(!has(result.all(), "PASS"));
    BOOST_TEST(last()["verdict"] != "pass");
    const auto at = result.out.find("out/", result.out.find("Record"));
    const auto saved = json::parse(read_file(path(result.out.substr(at, result.out.find('\n', at) - at))));
    BOOST_TEST(saved["verdict"] == "error");
    BOOST_TEST(value_of(saved, "x") == 1);
}

BOOST_AUTO_TEST_CASE(a_store_removed_in_mid_run_is_an_error) {
    auto process =
        start(procedure("step('s', function() log('waiting') wait(1) measure('x', 1, { max = 2 }) end)"));
    process.await("waiting");
    std::filesystem::remove(path("store.db"));
    BOOST_TEST(ended(process.wait(), 3, "removed"));
}

BOOST_AUTO_TEST_CASE(several_processes_share_a_new_store) {
    const auto words = Words{PROGRAM} + procedure(many_steps(200));
    std::list<Process> processes;
    for (int i = 0; i < 6; ++i)
        processes.emplace_back(words + Words{"--serial", std::to_string(i)}, options());
    for (auto& process : processes) BOOST_TEST(ended(process.wait(), 0));
    const auto runs = calstation({"runs", "--json", "--verdict", "pass"}).json();
    BOOST_TEST(runs.size() == 6U);
    for (const auto& each : runs)
        BOOST_TEST(
            calstation({"show", each["id"], "--json"}).json()["steps"][199]["measurements"][0]["value"] ==
            200);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
