// `sim line`: what it says that it has planted is in the records, which are read here without any study.

#include <SQLiteCpp/SQLiteCpp.h>

#include <boost/test/unit_test.hpp>

#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(sim_line, Sandbox)

BOOST_AUTO_TEST_CASE(the_week_holds_what_is_said_to_be_planted) {
    const auto week = calstation({"sim", "line", "--units", "800", "--json"}).json();
    const auto& planted = week["planted"];
    SQLite::Database database(path("store.db"));
    const auto figure = [&](const std::string& what, const json& plant, const std::string& condition) {
        return database
            .execAndGet(
                fmt::format(R"(SELECT {} FROM runs JOIN measurements USING (run) WHERE name = '{}' AND {})",
                            what, plant["measurement"].get<std::string>(), condition))
            .getDouble();
    };

    BOOST_TEST(database.execAndGet("SELECT count(DISTINCT serial) FROM runs").getInt() == 800);
    BOOST_TEST(week["runs"] == database.execAndGet("SELECT count(*) FROM runs WHERE simulated").getInt());
    BOOST_TEST(
        near(database.execAndGet("SELECT julianday('now') - julianday(min(started)) FROM runs"), 7, 0.1));
    BOOST_TEST(database.execAndGet("SELECT max(finished) FROM runs").getString() < utc_now());

    const auto& drift = planted["drifting_socket"];
    const auto in_socket =
        fmt::format("(header ->> 'station' = '{}' AND header ->> 'socket' = '{}')",
                    drift["station"].get<std::string>(), drift["socket"].get<std::string>());
    const std::string lately = " AND started > date('now', '-1 day')";
    const std::string at_first = " AND started < date('now', '-5 days')";
    BOOST_TEST(near(figure("avg(value)", drift, in_socket + at_first), 3.3, 0.015));
    BOOST_TEST(figure("avg(value)", drift, in_socket + lately) < 3.26);
    BOOST_TEST(near(figure("avg(value)", drift, "NOT " + in_socket + lately), 3.3, 0.005));

    const auto& lot = planted["bad_lot"];
    const auto in_lot = fmt::format("header ->> '$.unit.lot' = '{}'", lot["lot"].get<std::string>());
    BOOST_TEST(figure("avg(measurements.verdict = 'fail')", lot, in_lot) > 0.1);
    BOOST_TEST(figure("avg(measurements.verdict = 'fail')", lot, "NOT " + in_lot) < 0.01);

    const auto& limit = planted["changed_limit"];
    const auto since = fmt::format("started >= '{}'", limit["time"].get<std::string>());
    BOOST_TEST(figure("max(max)", limit, since) < figure("min(max)", limit, "NOT " + since));

    BOOST_TEST(ended(calstation({"verify"}), 0));
    BOOST_TEST(ended(calstation({"show", "last"}), 0, "SIMULATED"));
}

BOOST_AUTO_TEST_CASE(a_store_with_real_runs_is_left_alone) {
    Store store(path("store.db"));
    keep(store, made_up_run("A1", "2026-01-01", 5));
    BOOST_TEST(ended(calstation({"sim", "line"}), 2, "has real runs"));
    BOOST_TEST(store.runs().size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_second_week_is_refused) {
    const auto runs = calstation({"sim", "line", "--units", "100", "--json"}).json()["runs"];
    BOOST_TEST(ended(calstation({"sim", "line"}), 2, "has a made-up week already"));
    BOOST_TEST(runs == Store(path("store.db")).runs().size());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
