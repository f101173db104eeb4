#include <SQLiteCpp/SQLiteCpp.h>
#include <csignal>

#include <random>
#include <thread>
#include "station/core/text.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

const std::string steps_to_kill =
    "for i = 1, 300 do step('s' .. i, function() measure('x', i, { min = 1 }) wait(0.0002) end) end";

void kill_at_random(const Sandbox& sandbox, int times) {
    std::mt19937 random(1);
    const auto words = sandbox.procedure(steps_to_kill);
    BOOST_TEST(ended(sandbox.calstation(words), 0));
    int with_steps = 0;
    for (int i = 0; i < times; ++i) {
        auto process = sandbox.start(words + Words{"--serial", std::to_string(i)});
        if (i % 2 == 1) process.await("[2/300]");
        std::this_thread::sleep_for(std::chrono::microseconds(random() % 150000));
        process.signal(SIGKILL);
        const auto shown = process.wait().err;
        Store store(sandbox.path("store.db"));
        if (!has(shown, "[2/300]")) continue;
        ++with_steps;
        const auto record = store.load("last");
        BOOST_TEST(record.header.serial == std::to_string(i));

        for (int step = 0; shown.find(fmt::format("[{}/300]", step + 2)) != std::string::npos; ++step)
            BOOST_TEST((record.steps.at(step).verdict == Verdict::pass));
    }
    BOOST_TEST(with_steps >= times / 2);
    BOOST_TEST(ended(sandbox.calstation({"verify"}), 0, "Intact"));
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(integrity, Sandbox)

BOOST_AUTO_TEST_CASE(verify_names_what_was_tampered_with) {
    Store store(path("store.db"));
    Words ids;
    for (const double x : {1, 11, 3}) ids.push_back(keep(store, made_up_run("A", "2030-01-01", x)));
    store.approve(ids[0], {.author = "Q", .laboratory = "{}"});
    BOOST_TEST(ended(calstation({"verify", "--digest", store.load(ids[1]).digest}), 0, "4 records"));
    BOOST_TEST(ended(calstation({"verify", "--digest", std::string(64, '0')}), 1, "no record has"));
    for (const auto& [change, words] :
         {std::pair{"UPDATE runs SET verdict = 'pass' WHERE run = 2", ids[1] + " has been edited"},
          {"UPDATE measurements SET json = replace(json, '11.0', '1.0')", ids[1] + " has been edited"},
          {"DELETE FROM runs WHERE run = 2", ids[1] + " has been removed"},
          {"DELETE FROM runs WHERE run = 2; DELETE FROM chain WHERE run = 2",
           "before run " + ids[2] + " has been removed"},
          {"UPDATE runs SET run = 9 WHERE run = 2", ids[1] + " has been reordered"},
          {"UPDATE chain SET number = -number WHERE run > 1; UPDATE chain SET number = 5 + number WHERE run "
           "> 1",
           ids[2] + " has been reordered"},
          {"UPDATE notes SET author = 'R'", "a note on run " + ids[0] + " has been edited"},
          {"DELETE FROM notes; DELETE FROM chain WHERE note > 0", "newest records have been removed"},
          {"INSERT INTO notes SELECT 7, 2, kind, time, author, text, certificate, '', '', '' FROM notes",
           ids[1] + ", or a note on it, is not in"}}) {
        std::filesystem::remove(path("copy.db"));
        store.back_up(path("copy.db"));
        SQLite::Database copy(path("copy.db"), SQLite::OPEN_READWRITE);
        const std::string unseal = copy.execAndGet(
            "SELECT group_concat('DROP TRIGGER ' || name, ';') || ';' FROM sqlite_schema WHERE type = "
            "'trigger'");
        copy.exec(unseal + change);
        BOOST_TEST(ended(calstation({"verify", "--db", "copy.db"}), 1, words));
    }
}

BOOST_AUTO_TEST_CASE(kills_at_random_moments_lose_nothing) {
    kill_at_random(*this, 30);
}

BOOST_AUTO_TEST_CASE(a_backup_in_mid_run_verifies) {
    auto process = start(procedure(
        "for i = 1, 2000 do step('s' .. i, function() measure('x', i, { min = 1 }) wait(0.001) end) end"));
    process.await("[20/");
    BOOST_TEST(ended(calstation({"backup", "copy.db"}), 0));
    BOOST_TEST(ended(calstation({"backup", "store.db"}), 2, "exists already"));
    BOOST_TEST(ended(process.wait(), 0));
    BOOST_TEST(ended(calstation({"verify", "--db", "copy.db"}), 0, "1 record"));
    BOOST_TEST(value_of(calstation({"show", "last", "--json", "--db", "copy.db"}).json(), "x") == 1);
}

BOOST_AUTO_TEST_CASE(a_full_disk_leaves_a_store_that_verifies) {
    auto limited = options();
    limited.largest_file = 500000;
    const auto result =
        Process({PROGRAM, "run", procedure(steps_to_kill)[1], "--out", "out"}, limited).wait();
    BOOST_TEST(ended(result, 3, "cannot write the store"));
    BOOST_TEST(ended(calstation({"verify"}), 0));
    const auto steps = last()["steps"];
    for (int step = 0; has(result.err, fmt::format("[{}/300]", step + 2)); ++step)
        BOOST_TEST(steps[step]["verdict"] == "pass");
}

BOOST_AUTO_TEST_CASE(a_bench_that_the_first_release_made_safe_again_gives_no_warning) {
    SQLite::Database store(path("store.db"), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
    store.exec(read_file(SOURCE_FOLDER "/tests/station/store/versions/v1.sql"));
    const auto add_copy_of_first_run = [&](int run, bool was_left_safe) {
        store.exec(
            fmt::format("CREATE TEMP TABLE copy AS SELECT * FROM runs WHERE run = 1;"
                        "UPDATE copy SET run = {0}, id = '{0}' || substr(id, 2), left_safe = {1};"
                        "INSERT INTO runs SELECT * FROM copy; DROP TABLE copy",
                        run, was_left_safe));
    };
    add_copy_of_first_run(2, false);
    BOOST_TEST(ended(calstation({"runs"}), 0, "CHECK THE BENCH"));
    add_copy_of_first_run(3, true);
    BOOST_TEST(!has(calstation({"runs"}).all(), "CHECK THE BENCH"));
}

BOOST_AUTO_TEST_CASE(a_store_of_each_format_version_opens_whole) {
    int count = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator(SOURCE_FOLDER "/tests/station/store/versions")) {
        const auto name = entry.path().stem().string() + ".db";
        SQLite::Database(path(name), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE)
            .exec(read_file(entry.path()));
        BOOST_TEST(ended(calstation({"verify", "--db", name}), 0, "2 records"));
        const auto record = calstation({"show", "last", "--json", "--db", name}).json();
        BOOST_TEST((record["serial"] == "R-1" && record["notes"][0]["author"] == "Quality" &&
                    record["calibrations"][0]["name"] == "line"));
        BOOST_TEST(near(value_of(record, "r"), 10e3, 15));
        BOOST_TEST(ended(calstation({"show", "last", "--transcript", "--db", name}), 0, "CONF:FRES"));
        // The meter's driver has since learnt to read its mode back.
        const auto replayed = calstation({"replay", "last", "--db", name});
        BOOST_TEST(ended(replayed, 3, "the transcript is from an earlier version, 0.1.0"));
        BOOST_TEST(!has(replayed.all(), "CHECK THE BENCH"));
        BOOST_TEST(ended(calstation({"report", "last", "--format", "html", "--db", name}), 0, "<svg"));
        ++count;
    }
    BOOST_TEST(count == SQLite::Database(path("v1.db")).execAndGet("PRAGMA user_version").getInt());
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)
BOOST_AUTO_TEST_CASE(two_hundred_kills_lose_nothing) {
    kill_at_random(*this, 200);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
