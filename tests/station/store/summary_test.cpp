// How the summary follows the records, and what happens when it cannot.

#include <SQLiteCpp/SQLiteCpp.h>
#include <csignal>

#include "station/query/sql_source.hpp"
#include "tests/station/query/query_runs.hpp"

namespace calstation::test::querying {
namespace {

/// A sandbox that can reach into its store.
struct SummarisedStore : Sandbox {
    SQLite::Database open(const std::string& name = "store.db") const {
        return {path(name), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE};
    }
    std::string cell(const std::string& sql, const std::string& name = "store.db") const {
        return open(name).execAndGet(sql).getString();
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(store_summary, SummarisedStore)

BOOST_AUTO_TEST_CASE(a_live_run_is_listed_and_one_that_dies_after_a_failure_is_an_attempt) {
    auto process =
        start(procedure("step('s', function() measure('x', 5, { max = 1 }) log('measured') wait(60) end)") +
              Words{"--serial", "A"});
    process.await("measured");
    BOOST_TEST(cell("SELECT verdict || attempt FROM run_results") == "running0");
    process.signal(SIGKILL);
    process.wait();
    Results results(path("store.db"));
    const auto run = results.runs({}).at(0);
    BOOST_TEST((run.verdict == Verdict::interrupted && run.attempt == 1));
    const auto failure = results.failures({}, Attempts::first).at(0);
    BOOST_TEST(failure.step + failure.name == "sx");
}

BOOST_AUTO_TEST_CASE(a_summary_that_cannot_be_written_costs_no_result) {
    Store(path("store.db")).runs();
    // This ends the whole transaction, as a full disk does.
    open().exec(
        "CREATE TRIGGER full BEFORE INSERT ON summary_runs BEGIN SELECT RAISE(ROLLBACK, 'full'); END");
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { max = 2 }) end)"), 0));
    BOOST_TEST(ended(calstation({"verify"}), 0, "1 record"));
    BOOST_TEST(Results(path("store.db")).yields({}).at(0).passed_first == 1U);
    BOOST_TEST(cell("SELECT count(*) FROM run_results") == "0");
    open().exec("DROP TRIGGER full");
    BOOST_TEST(ended(calstation({"runs"}), 0));
    BOOST_TEST(cell("SELECT verdict FROM run_results") == "pass");
}

BOOST_AUTO_TEST_CASE(verify_notices_an_edited_summary_and_can_rebuild_it) {
    Store store(path("store.db"));
    for (const double x : {11, 3}) keep(store, made_up_run("A", "2030-01-01", x));
    for (const auto* change :
         {"UPDATE summary_values SET number = 5", "UPDATE summary_runs SET attempt = 3 - attempt",
          "UPDATE summary_tests SET max = 20", "DELETE FROM summary_failures", "DROP TABLE summary_steps",
          "INSERT INTO summary_calibrations VALUES (0, 'A', 'c', 1, 0, 'gap', '2099-01-01', '')"}) {
        open().exec(change);
        BOOST_TEST(ended(calstation({"verify"}), 1, "--rebuild-summary"));
        BOOST_TEST(ended(calstation({"verify", "--rebuild-summary"}), 0, "Intact: 2 records"));
    }
    BOOST_TEST(cell("SELECT group_concat(attempt || verdict || value) FROM measurement_results") ==
               "1fail11.0,2pass3.0");
}

BOOST_AUTO_TEST_CASE(a_record_that_cannot_be_read_is_listed_and_spoils_no_other) {
    Store store(path("store.db"));
    for (const auto* serial : {"A", "B"}) keep(store, made_up_run(serial, "2030-01-01", 3));
    open().exec("DROP TRIGGER runs_no_UPDATE; UPDATE runs SET header = '{' WHERE run = 1");
    Results results(path("store.db"));
    BOOST_TEST(has(results.runs({.serial = "A"}).at(0).message, "cannot be read"));
    BOOST_TEST(results.yields({}).at(0).runs == 1U);
    BOOST_TEST(!results.is_unchanged(results.runs({.serial = "A"}).at(0).id));
}

BOOST_AUTO_TEST_CASE(the_migration_fills_it_and_keeps_the_digests) {
    for (const std::string version : {"v1", "v2"}) {
        const auto name = version + ".db";
        open(name).exec(read_file(SOURCE_FOLDER "/tests/station/store/versions/" + version + ".sql"));
        const auto digest = cell("SELECT digest FROM chain ORDER BY number DESC", name);
        const auto value = cell("SELECT value FROM measurements WHERE name = 'r'", name);
        BOOST_TEST(ended(calstation({"verify", "--db", name, "--digest", digest}), 0, "2 records"));
        BOOST_TEST(cell("SELECT value FROM measurement_results WHERE name = 'r' AND attempt = 1", name) ==
                   value);
        BOOST_TEST(cell("SELECT serial || name FROM summary_calibrations", name) == "R-1line");
    }
}

BOOST_AUTO_TEST_CASE(a_calibration_is_in_doubt_from_a_failure_until_the_next) {
    Store store(path("store.db"));
    const auto calibrate = [&](const std::string& day, const std::string& due) {
        auto record = made_up_run("A", day, 3);
        record.calibrations.push_back({.name = "c", .due = due});
        keep(store, record);
    };
    const auto state = [&] {
        return cell("SELECT group_concat(due || failed_since) FROM summary_calibrations");
    };
    calibrate("2030-01-01", "2031-01-01");
    const auto failure = keep(store, made_up_run("A", "2030-02-01", 11));
    BOOST_TEST(state() == "2031-01-01" + failure);
    calibrate("2030-03-01", "2031-03-01");
    BOOST_TEST(state() == "2031-03-01");
}

BOOST_AUTO_TEST_CASE(a_reader_needs_no_write_lock_and_cannot_write) {
    Store store(path("store.db"));
    keep(store, made_up_run("A", "2030-01-01", 3));
    auto station = open();
    station.exec("BEGIN IMMEDIATE");
    Results results(path("store.db"));
    BOOST_TEST(results.runs({}).size() == 1U);
    station.exec("ROLLBACK");
    const auto ask = [&](const std::string& sql) { results.source().query(sql, {}, [](const SqlCells&) {}); };
    BOOST_TEST(refuses([&] { ask("DELETE FROM summary_runs"); }, "readonly"));
    results.limit_time(0.01);
    const auto* endless =
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n";
    BOOST_TEST(refuses([&] { ask(endless); }, "did not answer within"));
    BOOST_TEST(refuses([&] { Results{path("none.db")}; }, "no such file"));
}

BOOST_AUTO_TEST_CASE(an_export_passes_every_run_once_though_all_began_together) {
    Store store(path("store.db"));
    keep(store, made_up_run("A", "2030-01-01", 3));
    // As an older program would add them: with no thought of the summary.
    open().exec(R"(
        WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 1100)
        INSERT INTO runs SELECT i, i, procedure, serial, operator, fixture, simulated, started, header, verdict,
                                message, finished, duration, left_safe FROM n, runs WHERE run = 1)");
    int attempts = 0;
    Results(path("store.db")).for_each_run({}, Attempts::all, {}, [&](const RunRow& run, const auto&) {
        BOOST_TEST_REQUIRE(run.attempt == ++attempts);
    });
    BOOST_TEST(attempts == 1100);
}

BOOST_AUTO_TEST_CASE(turns_are_marked_among_runs_that_share_a_start_and_come_in_any_order) {
    Store store(path("store.db"));
    for (int run = 0; run < 40; ++run) {
        auto record = made_up_run("A", fmt::format("2030-01-0{}", 1 + run * run % 7), 3);
        record.header.procedure.version = run % 5 < 2 ? "1" : "2";
        keep(store, record);
        BOOST_TEST_REQUIRE(cell(R"(
            SELECT count(*) FROM (SELECT is_turn, version, lag(version) OVER (ORDER BY time, run) AS earlier
                                  FROM summary_runs)
            WHERE is_turn != (version IS NOT earlier))") == "0");
    }
    BOOST_TEST(cell("SELECT count(DISTINCT is_turn) FROM summary_runs") == "2");
    BOOST_TEST(ended(calstation({"verify"}), 0));  // which marks them all in one batch
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test::querying
