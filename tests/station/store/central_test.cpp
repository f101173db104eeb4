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

BOOST_FIXTURE_TEST_SUITE(central, Sandbox)

BOOST_AUTO_TEST_CASE(four_stations_sync_through_crashes_and_every_run_arrives_once) {
    PostgresServer server;
    std::deque<Store> stores;
    std::deque<Process> syncing;
    std::multiset<std::string> made;
    for (const auto* name : {"a.db", "b.db", "c.db", "d.db"}) {
        stores.emplace_back(path(name));
        syncing.emplace_back(Words{PROGRAM, "sync", server.url(), "--db", name, "--every", "0.1"}, options());
    }
    const auto await_arrivals = [&](std::size_t count) {
        Postgres direct(server.url());
        WallClock clock;
        for (const double deadline = clock.now() + 120;
             direct.query("SELECT '' WHERE to_regclass('calstation.runs') IS NOT NULL").empty() ||
             std::stoul(direct.query("SELECT count(*)::text FROM calstation.links")[0][0]) < count;
             clock.wait(0.002))
            BOOST_REQUIRE(clock.now() < deadline);
    };
    for (int round = 0; round < 4; ++round) {
        server.crash();
        const auto before = made.size();
        for (int i = 0; i < 200; ++i)
            made.insert(keep(stores[i % 4], made_up_run(fmt::format("U{}", i), "2030-01-01", i % 12)));
        server.start();
        await_arrivals(round == 3 ? made.size() : before + 20);  // the next crash comes in mid-stream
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
