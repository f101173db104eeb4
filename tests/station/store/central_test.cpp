#include "station/store/central.hpp"

#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <csignal>
#include <deque>
#include <set>

#include "station/core/clock.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

void keep_runs(Store& store, int count) {
    for (int i = 0; i < count; ++i) keep(store, made_up_run("U", "2030-01-01", 5));
}

/// Waits until the server holds at least so many records.
void await_records(const PostgresServer& server, std::size_t count) {
    Postgres direct(server.url());
    const auto arrived = [&]() -> std::size_t {
        if (direct.query(R"(SELECT '' WHERE to_regclass('calstation.runs') IS NOT NULL)").empty()) return 0;
        return std::stoul(direct.query(R"(SELECT count(*)::text FROM calstation.links)")[0][0]);
    };
    WallClock clock;
    const double deadline = clock.now() + 120;
    while (arrived() < count) {
        BOOST_REQUIRE(clock.now() < deadline);
        clock.wait(0.002);
    }
}

/// A station that syncs as `sync --every` does, but one round at a time.
struct SyncingStation {
    SyncingStation(const std::string& file, const PostgresServer& server) : store(file), url(server.url()) {}

    SyncCounts round() { return CentralDatabase(url, true).send_missing(store, progress); }
    /// Sends what is new, and then confirms it.
    void settle() {
        round();
        round();
    }

    Store store;
    std::string url;
    SyncProgress progress;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(central, Sandbox)

BOOST_AUTO_TEST_CASE(a_later_round_asks_only_about_what_is_new) {
    PostgresServer server;
    SyncingStation station(path("a.db"), server);
    SyncingStation other(path("b.db"), server);
    keep_runs(station.store, 20);
    BOOST_TEST(station.round().sent == 20U);
    BOOST_TEST(station.round().sent == 0U);
    BOOST_TEST(station.round().asked_about == 0U);

    keep_runs(other.store, 5);
    other.round();
    keep_runs(station.store, 3);
    const auto counts = station.round();
    BOOST_TEST(counts.asked_about == 3U);
    BOOST_TEST(counts.sent == 3U);
    BOOST_TEST(counts.already_there == 20U);
    BOOST_TEST(station.round().asked_about == 3U);
    BOOST_TEST(station.round().asked_about == 0U);
}

BOOST_AUTO_TEST_CASE(what_the_server_loses_between_rounds_is_sent_again) {
    PostgresServer server;
    Postgres direct(server.url());
    SyncingStation station(path("a.db"), server);
    keep_runs(station.store, 4);
    station.settle();
    direct.script(R"(CREATE TABLE backup AS SELECT * FROM calstation.links)");
    keep_runs(station.store, 6);
    constexpr const char* restore = R"(
        TRUNCATE calstation.links;
        INSERT INTO calstation.links OVERRIDING SYSTEM VALUE SELECT * FROM backup;
        ALTER TABLE calstation.links ALTER arrival RESTART WITH 5)";
    for (const auto& [loss, lost] :
         {std::pair{restore, 6U},
          {R"(DELETE FROM calstation.links WHERE run = 3)", 1U},
          {R"(DELETE FROM calstation.links WHERE run = 3)", 1U},  // now the newest
          {R"(TRUNCATE calstation.links)", 10U},
          {R"(TRUNCATE calstation.links, calstation.format RESTART IDENTITY)", 10U},
          {R"(DROP SCHEMA calstation CASCADE)", 10U}}) {
        station.settle();
        direct.script(loss);
        BOOST_TEST(station.round().sent == lost, loss);
        const auto found = CentralDatabase(server.url()).verify("");
        BOOST_TEST((found.records == 10 && found.problems.empty()), loss);
    }
}

BOOST_AUTO_TEST_CASE(a_loss_is_noticed_though_other_stations_have_refilled_the_server) {
    PostgresServer server;
    SyncingStation station(path("a.db"), server);
    SyncingStation second(path("b.db"), server);
    SyncingStation third(path("c.db"), server);
    for (auto* each : {&station, &second, &third}) keep_runs(each->store, 3);
    station.round();
    second.round();
    station.round();
    Postgres(server.url()).script(R"(TRUNCATE calstation.links RESTART IDENTITY)");
    third.round();
    second.round();  // six records again, and the newest is the same one
    BOOST_TEST(station.round().sent == 3U);
}

BOOST_AUTO_TEST_CASE(a_store_that_is_replaced_between_rounds_is_sent_from_its_start) {
    PostgresServer server;
    SyncingStation station(path("a.db"), server);
    keep_runs(station.store, 3);
    station.settle();
    Store replacement(path("b.db"));
    keep_runs(replacement, 4);
    BOOST_TEST(CentralDatabase(server.url()).send_missing(replacement, station.progress).sent == 4U);
}

BOOST_AUTO_TEST_CASE(a_running_sync_refills_a_server_that_was_emptied) {
    PostgresServer server;
    Store store(path("store.db"));
    keep_runs(store, 5);
    auto process = start({"sync", server.url(), "--every", "0.1"});
    process.await("Sent 5 records; 0 there");
    keep_runs(store, 1);
    process.await("Sent 1 record; 5 there");
    Postgres(server.url()).script(R"(TRUNCATE calstation.links)");
    process.await("Sent 6 records; 0 there");
    process.signal(SIGTERM);
    BOOST_TEST(ended(process.wait(), 0));
    BOOST_TEST(ended(calstation({"verify", "--db", server.url()}), 0, "6 records"));
}

BOOST_AUTO_TEST_CASE(four_stations_sync_through_crashes_and_every_run_arrives_once) {
    PostgresServer server;
    std::deque<Store> stores;
    std::deque<Process> syncing;
    std::multiset<std::string> made;
    for (const auto* name : {"a.db", "b.db", "c.db", "d.db"}) {
        stores.emplace_back(path(name));
        syncing.emplace_back(Words{PROGRAM, "sync", server.url(), "--db", name, "--every", "0.1"}, options());
    }
    for (int round = 0; round < 4; ++round) {
        server.crash();
        const auto before = made.size();
        for (int i = 0; i < 200; ++i)
            made.insert(keep(stores[i % 4], made_up_run(fmt::format("U{}", i), "2030-01-01", i % 12)));
        server.start();
        await_records(server, round == 3 ? made.size() : before + 20);  // the next crash comes in mid-stream
    }
    for (auto& process : syncing) {
        process.signal(SIGTERM);
        const auto result = process.wait();
        BOOST_TEST(ended(result, 0, "trying again"));
        BOOST_TEST(!has(result.all(), PostgresServer::password));
    }
    std::multiset<std::string> arrived;
    for (const auto& row : Postgres(server.url()).query("SELECT id FROM calstation.runs"))
        arrived.insert(row[0]);
    BOOST_TEST((arrived == made));
    BOOST_TEST(ended(calstation({"verify", "--db", server.url()}), 0, "800 records"));
    BOOST_TEST(calstation({"runs", "--json", "--db", server.url()}).json().size() == 800U);
    BOOST_TEST(calstation({"sync", server.url(), "--db", "a.db", "--json"}).json()["sent"] == 0);
}

BOOST_AUTO_TEST_CASE(commands_read_the_central_database_as_they_do_the_stations) {
    PostgresServer server;
    const Words central = {"--db", server.url()};
    BOOST_TEST(ended(calstation(Words{"runs"} + central), 2, "no station has synced"));
    BOOST_REQUIRE(
        ended(run(R"(step("odd \255\0 name", function() measure("x", 1e30, { min = 0 }) end))"), 0));
    BOOST_REQUIRE(ended(run_virtual("gsr-ladder", {"--serial", "'; DROP Žiga"}), 0));
    for (int round = 0; round < 2; ++round) {
        BOOST_REQUIRE(ended(calstation({"sync", server.url()}), 0, round == 0 ? "Sent 2" : "Sent 1"));
        for (const auto& words : {Words{"runs", "--json"},
                                  {"show", "last", "--json", "--transcript"},
                                  {"report", "last", "--format", "json"},
                                  {"due", "--simulated", "--json"},
                                  {"stats", "--simulated", "--json"},
                                  {"verify"}}) {
            const auto there = calstation(words + central);
            BOOST_TEST(ended(there, 0));
            BOOST_TEST((there.out == calstation(words).out), words[0]);
        }
        BOOST_REQUIRE(ended(calstation({"approve", "last", "--by", "QA", "--reason", "again"}), 0));
    }
    BOOST_TEST(ended(calstation(Words{"approve", "last", "--by", "QA"} + central), 2, "own store"));

    Postgres direct(server.url());
    BOOST_TEST(direct
                   .query("SELECT DISTINCT measurement->>'unit' FROM calstation.measurements WHERE "
                          "measurement->>'unit' = 'ohm'")
                   .size() == 1U);
    direct.script("DELETE FROM calstation.links WHERE arrival = 1");
    BOOST_TEST(ended(calstation(Words{"verify"} + central), 1, "removed"));
    BOOST_TEST(calstation(Words{"runs", "--json"} + central).json().size() == 1U);
    BOOST_TEST(ended(calstation({"sync", server.url()}), 0, "Sent 2"));
    BOOST_TEST(ended(calstation(Words{"verify"} + central), 0));
    direct.script(R"(UPDATE calstation.links SET rows = replace(rows, '"pass"', '"fail"'))");
    BOOST_TEST(ended(calstation(Words{"verify"} + central), 1, "edited"));
    BOOST_TEST(ended(calstation(Words{"show", "last"} + central), 3, "has been changed"));

    for (const auto& words : {Words{"sync", server.url("hunter2")},
                              {"sync", server.url("hunter2%zz")},
                              {"sync", server.url("a@hunter2")},
                              {"sync", server.url("hunter2/x")},
                              {"runs", server.url("hunter2")},
                              {"runs", "--json", "--db", server.url("x") + "?password=hunter2"}}) {
        const auto result = calstation(words);
        BOOST_TEST(result.status > 1);
        BOOST_TEST(!has(result.all(), "hunter2"), result.all());
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
