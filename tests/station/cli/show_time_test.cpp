// `show --time`, and the chart of the same in a report.

#include <SQLiteCpp/Database.h>

#include <algorithm>
#include <csignal>

#include "station/core/files.hpp"
#include "station/store/store.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

double sum_of_time_parts(const json& parts) {
    double sum = 0;
    for (const auto& part : parts.flatten()) sum += part.is_number() ? part.get<double>() : 0;
    return sum;
}

json stretch_named(const json& time, const std::string& name) {
    for (const auto& stretch : time["stretches"]) {
        if (stretch["name"] == name) return stretch;
    }
    throw std::runtime_error("there is no stretch " + name);
}

struct TimedRuns : Sandbox {
    /// Also checks that it adds up in every direction.
    json time_of(const std::string& id = "last") const {
        auto time = calstation({"show", id, "--time", "--json"}).json();
        double stretches = 0;
        for (const auto& stretch : time["stretches"]) {
            stretches += stretch["duration"].get<double>();
            BOOST_TEST(near(sum_of_time_parts(stretch["parts"]), stretch["duration"], 1e-6));
        }
        BOOST_TEST(near(stretches, time["duration"], 1e-6));
        BOOST_TEST(near(sum_of_time_parts(time["parts"]), time["duration"], 1e-6));
        if (time["complete"] == true)
            BOOST_TEST(time["duration"] == calstation({"show", id, "--json"}).json()["duration"]);
        return time;
    }

    std::string page_of_last() const {
        BOOST_TEST(ended(calstation({"report", "last", "--format", "html", "--output", "page.html"}), 0));
        return read_file(path("page.html"));
    }

    void run_with_a_retry() const {
        const std::string steps = R"(
            local tries = 0
            setup(function() prompt.instruct('Fit it.', { id = 'wiring.indicator.cardio' }) end)
            step('warm <b>up', function() wait(3) end)
            step('volts', { retries = 1 }, function()
                tries = tries + 1
                wait(tries)
                bench.meter:configure { mode = 'dc_volts', range = 10 }
                bench.meter:reading { samples = 5 }
                measure('try', tries, { min = 2 })
            end)
            step('travel', function() measure('travel', bench.indicator:reading()) end))";
        BOOST_TEST(
            ended(run(steps, "needs = { meter = 'multimeter', indicator = 'gauge' }", virtual_bench), 0));
    }

    const Words virtual_bench = {"--fixture", "virtual"};
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(where_the_time_went, TimedRuns)

BOOST_AUTO_TEST_CASE(each_wait_is_booked_to_what_it_was_for) {
    run_with_a_retry();
    const auto time = time_of();
    BOOST_TEST(time["virtual_time"] == true);
    BOOST_TEST(near(time["parts"]["waiting"], 3 + 1 + 2, 1e-6));
    BOOST_TEST(time["parts"]["unknown"] == 0);
    for (const char* outside : {"(start)", "(safe state)"})
        BOOST_TEST(stretch_named(time, outside)["parts"]["instruments"]["meter"] > 0);

    const auto volts = stretch_named(time, "volts");
    BOOST_TEST(volts["retries"] == 1);
    BOOST_TEST(near(volts["retry_duration"], last()["steps"][1]["attempts"][1]["duration"], 1e-6));
    // Ten readings of at least ten cycles of the mains.
    BOOST_TEST(volts["parts"]["instruments"]["meter"] > 10 * 10 / 60.0);

    // The attendant takes from 0.3 to 1 s to read the indicator, which itself takes nothing.
    const auto travel = stretch_named(time, "travel");
    BOOST_TEST(near(travel["parts"]["operator"], 0.65, 0.35));
    BOOST_TEST(travel["parts"]["instruments"].empty());

    const auto said = calstation({"show", "last", "--time"});
    for (const char* part : {"virtual time", "waiting 3.00 s", "1 retry took", "(safe state)"})
        BOOST_TEST(ended(said, 0, part));
    BOOST_TEST(ended(calstation({"show", "last", "--time", "--transcript"}), 2, "not both"));

    const auto page = page_of_last();
    BOOST_TEST(page.find("Where the time went") > page.find("Annex: record of the run"));
    for (const char* part : {"Virtual time (s)", "volts (2 attempts)", "operator: "})
        BOOST_TEST(has(page, part));
    BOOST_TEST(!has(page.substr(0, page.find("Bench and method")), "<b>up"));
}

BOOST_AUTO_TEST_CASE(meters_that_are_read_together_share_their_time) {
    const std::string steps = R"(
        setup(function() bench.bridge:expect('V') bench.excitation:expect('V') end)
        step('alone', function() bench.excitation:reading { samples = 20 } end)
        step('both', function()
            read_together { { bench.bridge, samples = 20 }, { bench.excitation, samples = 20 } }
            measure('x', 1, { max = 1 })
        end))";
    BOOST_TEST(ended(run(steps, "needs = { bridge = 'gauge', excitation = 'gauge' }", virtual_bench), 0));
    const auto time = time_of();
    const double alone = stretch_named(time, "alone")["duration"];
    const auto both = stretch_named(time, "both")["parts"];
    BOOST_TEST(both["station"] == 0);
    for (const char* role : {"bridge", "excitation"})
        BOOST_TEST(near(both["instruments"][role], alone / 2, alone / 4));
}

BOOST_AUTO_TEST_CASE(a_socket_that_is_early_waits_for_the_others) {
    const auto sockets =
        run("step('s', function() wait(socket() == '1' and 1 or 5) meet() measure('x', 1, { max = 1 }) end)",
            "", {"--fixture", "virtual-line", "--socket", "1", "--socket", "2"})
            .json()["sockets"];
    const auto early = stretch_named(time_of(sockets[0]["id"]), "s")["parts"];
    BOOST_TEST(near(early["waiting"], 1, 1e-6));
    BOOST_TEST(near(early["sockets"], 4, 0.1));
    BOOST_TEST(near(stretch_named(time_of(sockets[1]["id"]), "s")["parts"]["sockets"], 0, 0.1));
}

BOOST_AUTO_TEST_CASE(many_short_steps_are_folded_together) {
    BOOST_TEST(ended(run("for i = 1, 1000 do step('s' .. i, function() wait(i == 700 and 50 or 0.01) "
                         "measure('x', 1, { max = 1 }) end) end",
                         "", virtual_bench),
                     0));
    const auto time = time_of();
    BOOST_TEST(near(time["parts"]["waiting"], 50 + 999 * 0.01, 1e-4));
    BOOST_TEST(time["parts"]["unknown"] == 0);
    BOOST_TEST(near(stretch_named(time, "s700")["parts"]["waiting"], 50, 1e-6));
    BOOST_TEST(near(stretch_named(time, "(800 other steps)")["parts"]["waiting"], 8, 1e-4));
    BOOST_TEST(last()["time_account"].dump().size() < 12000U);

    const auto said = calstation({"show", "last", "--time"}).out;
    BOOST_TEST(has(said, "(970 other steps)"));
    BOOST_TEST(std::ranges::count(said, '\n') < 45);
    BOOST_TEST(has(page_of_last(), "(990 other steps)"));
}

BOOST_AUTO_TEST_CASE(a_killed_run_shows_its_finished_steps_and_the_resumed_one_leaves_them_out) {
    const auto words =
        procedure(
            "step('a', { part = 'a' }, function() wait(1.05) measure('x', 1, { max = 1 }) end)"
            "step('b', function() log('soaking') if prompt.confirm('slow') then wait(1000) end end)") +
        Words{"--serial", "U"};
    auto process = start(words + Words{"--answers", write("yes", "y")});
    process.await("soaking");
    process.signal(SIGKILL);
    process.wait();
    const auto killed = time_of();
    BOOST_TEST(killed["complete"] == false);
    BOOST_TEST(killed["virtual_time"] == false);
    BOOST_TEST(killed["duration"] == last()["duration"]);
    BOOST_TEST(stretch_named(killed, "a")["parts"]["waiting"] >= 1.05);
    BOOST_TEST(ended(calstation({"show", "last", "--time"}), 0, "was interrupted"));
    BOOST_TEST(ended(calstation({"show", "last", "--time"}), 0, "cut off in the step 'b'"));

    BOOST_TEST(ended(calstation(words + Words{"--resume", "last", "--answers", write("no", "n")}), 0));
    const auto resumed = time_of();
    BOOST_TEST(resumed["parts"]["waiting"] == 0);
    BOOST_TEST(refuses([&] { stretch_named(resumed, "a"); }, "no stretch"));
}

BOOST_AUTO_TEST_CASE(a_long_name_is_shortened_in_the_text_and_whole_in_json) {
    BOOST_REQUIRE(ended(
        calstation(procedure("step(('n'):rep(200), function() wait(0.01) measure('x', 1, { max = 1 }) end)")),
        0));
    BOOST_TEST(ended(calstation({"show", "last", "--time"}), 0, "\n" + std::string(60, 'n') + "… "));
    BOOST_TEST(stretch_named(time_of(), std::string(200, 'n'))["steps"] == 1);
}

BOOST_AUTO_TEST_CASE(an_older_record_shows_its_steps_and_gets_no_chart) {
    SQLite::Database(path("store.db"), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE)
        .exec(read_file(SOURCE_FOLDER "/tests/station/store/versions/v3.sql"));
    const auto time = time_of();
    BOOST_TEST(time["parts"]["unknown"] == time["duration"]);
    BOOST_TEST(time["stretches"].back()["kind"] == "outside_steps");
    BOOST_TEST(ended(calstation({"show", "last", "--time"}), 0, "earlier calstation"));
    BOOST_TEST(!has(page_of_last(), "Where the time went"));
    BOOST_TEST(ended(calstation({"verify"}), 0));
}

BOOST_AUTO_TEST_CASE(the_account_travels_with_the_record_and_is_under_its_digest) {
    run_with_a_retry();
    Store(path("copy.db")).import_entries({Store(path("store.db")).export_entry(0)});
    BOOST_TEST(calstation({"show", "last", "--time", "--json", "--db", "copy.db"}).json() == time_of());

    SQLite::Database store(path("store.db"), SQLite::OPEN_READWRITE);
    constexpr const char* guards =
        "SELECT group_concat('DROP TRIGGER ' || name, ';') FROM sqlite_schema "
        "WHERE type = 'trigger' AND tbl_name = 'runs'";
    const std::string drops = store.execAndGet(guards).getString();
    store.exec(drops);
    store.exec("UPDATE runs SET header = json_set(header, '$.time_account.in_steps.waiting', 1)");
    BOOST_TEST(calstation({"verify"}).status == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
