#include "tests/station/quality/yield_line.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(yields_of_a_line, YieldLine)

BOOST_AUTO_TEST_CASE(a_unit_counts_once_and_where_its_first_attempt_was) {
    keep(store, board("good", true));
    keep(store, board("also good", true));
    keep(store, board("mended", false));
    keep(store, board("mended", true, {.day = "2030-01-02", .station = "B"}));
    for (const auto* day : {"2030-01-01", "2030-01-02", "2030-01-03", "2030-01-04", "2030-01-05"})
        keep(store, board("bad", false, {.day = day, .measurement = "y"}));

    const auto all = ask("stats");
    BOOST_TEST((all["runs"] == 9 && all["units"] == 4 && all["too_few_units"] == true));
    BOOST_TEST((all["first_pass_yield"] == 0.5 && all["final_yield"] == 0.75));
    BOOST_TEST(near(all["first_pass_interval"][0], 0.06758598648854298, 1e-9));  // SciPy's binomtest
    BOOST_TEST(near(all["final_interval"][1], std::pow(0.975, 1 / 4.0), 1e-9));
    BOOST_TEST(
        (all["pareto"].size() == 2 && all["pareto"][0]["count"] == 1 && all["pareto"][1]["count"] == 1));
    BOOST_TEST(ended(calstation({"stats"}), 0, "Too few units"));

    const auto every = ask("stats", {"--attempts", "all"})["pareto"];
    BOOST_TEST((every[0]["failure"] == "gap: s: y" && every[0]["count"] == 5));
    BOOST_TEST(near(every[0]["cumulative"], 5 / 6.0, 1e-12));
    BOOST_TEST(ask("stats", {"--attempts", "last"})["pareto"].size() == 1U);
    BOOST_TEST(ask("stats", {"--serial", "bad"})["pareto"][0]["count"] == 5);

    for (const auto& words : {Words{"--station", "B"}, {"--since", "2030-01-02"}}) {
        const auto retests = ask("stats", words);
        BOOST_TEST((retests["units"] == 0 && retests["first_pass_yield"].is_null()), words[0]);
        BOOST_TEST(ended(calstation(Words{"stats"} + words), 0, "Runs without units are retests"));
    }
    BOOST_TEST(ask("stats", {"--until", "2030-01-01"})["final_yield"] == 0.75);
}

BOOST_AUTO_TEST_CASE(a_run_that_failed_and_was_stopped_is_a_failure_and_an_error_is_not) {
    auto stopped = board("1", false);
    stopped.outcome.verdict = Verdict::aborted;
    keep(store, stopped);
    auto broken = board("2", true);
    broken.outcome.verdict = broken.steps[0].verdict = broken.steps[0].attempts[0].verdict = Verdict::error;
    keep(store, broken);
    for (const auto* serial : {"1", "2"}) keep(store, board(serial, true, {.day = "2030-01-02"}));
    const auto found = ask("stats");
    BOOST_TEST((found["runs"] == 4 && found["not_judged"] == 1 && found["units"] == 2));
    BOOST_TEST((found["first_pass_yield"] == 0.5 && found["final_yield"] == 1));
    BOOST_TEST(found["pareto"][0]["count"] == 1);
}

BOOST_AUTO_TEST_CASE(parts_and_groups_are_given_apart) {
    test_boards(4, 1, {});
    test_boards(2, 2, {.station = "B", .part = "Q"});
    test_boards(2, 0, {.station = "B"});
    const auto found = ask("stats");
    BOOST_TEST(found["procedures"]["gap"]["first_pass_yield"] == 5 / 8.0);
    BOOST_TEST((found["yield_groups"][0]["part"] == "P" && found["yield_groups"][0]["passed_first"] == 5));
    BOOST_TEST(
        (found["yield_groups"][1]["part"] == "Q" && found["yield_groups"][1]["first_pass_yield"] == 0));
    BOOST_TEST(found["yield_over_time"]["charts"].size() == 2U);

    const auto sockets = ask("stats", {"--by", "socket", "--part", "P"})["yield_groups"];
    BOOST_TEST(
        (sockets.size() == 2 && sockets[0]["station"] == "A" && sockets[0]["first_pass_yield"] == 0.75));
}

BOOST_AUTO_TEST_CASE(the_limits_of_the_p_chart_follow_each_days_units) {
    for (const auto* day : {"2030-01-03", "2030-01-04", "2030-01-06", "2030-01-07"})
        test_boards(40, 1, {.day = day});
    test_boards(20, 12, {.day = "2030-01-08", .version = "2", .max = 9});
    const auto found = ask("stats", {"--output", "week.html"})["yield_over_time"];
    const auto& chart = found["charts"][0];
    BOOST_TEST((found["period"] == "day" && chart["points"].size() == 5));
    BOOST_TEST(near(chart["centre"], 164 / 180.0, 1e-12));
    // By SciPy's binomial distribution, fewer than 30 of 40, or 14 of 20, pass with a chance below 0.135 %.
    BOOST_TEST((chart["points"][0]["lcl"] == 30 / 40.0 && chart["points"][0]["signal"].is_null()));
    BOOST_TEST((chart["points"][4]["lcl"] == 14 / 20.0 && chart["points"][4]["signal"] == "below"));
    BOOST_TEST(chart["changes"][0]["time"] == "2030-01-08T00:00:00.000Z");
    BOOST_TEST(has(read_file(path("week.html")), "version 2, new limits"));

    const auto weeks = ask("stats", {"--by", "week"})["yield_over_time"]["charts"][0]["points"];
    BOOST_TEST((weeks.size() == 2 && weeks[0]["period"] == "2029-12-31" && weeks[0]["units"] == 120));
    BOOST_TEST(ask("stats", {"--since", "2030-01-07"})["yield_over_time"]["period"] == "hour");
}

BOOST_AUTO_TEST_CASE(rare_failures_share_one_bar) {
    for (int i = 0; i < 13; ++i) test_boards(1, 1, {.measurement = fmt::format("m{:02}", i)});
    BOOST_TEST(ask("stats")["pareto"].size() == 13U);
    BOOST_TEST(ended(calstation({"stats"}), 0, "3 others"));
}

BOOST_AUTO_TEST_CASE(the_slowest_step_comes_first_with_its_retries) {
    for (const double seconds : {2.0, 4.0}) {
        auto record = board("", true);
        record.steps[0].attempts[0].duration = 1;
        record.steps.push_back(
            {"flash",
             StepKind::step,
             Verdict::pass,
             {{.verdict = Verdict::error, .duration = 1}, {.verdict = Verdict::pass, .duration = seconds}}});
        keep(store, record);
    }
    const auto slowest = ask("stats")["slowest_steps"][0];
    BOOST_TEST((slowest["step"] == "flash" && slowest["mean"] == 4 && slowest["longest"] == 5));
    BOOST_TEST(slowest["share"] == 0.8);
}

BOOST_AUTO_TEST_CASE(runs_are_chosen_and_counted_by_where_they_took_place) {
    test_boards(3, 1, {});
    test_boards(2, 0, {.station = "B", .socket = "2", .version = "2"});
    auto simulated = board("S", false, {.station = "B"});
    simulated.header.simulated = true;
    simulated.header.attempt = 7;
    keep(store, simulated);

    const auto newest = ask("runs")[0];
    BOOST_TEST((newest["station"] == "B" && newest["socket"] == "1" && newest["fixture"] == "nest-B" &&
                newest["version"] == "1" && newest["attempt"] == 7));
    write("named.toml", "name = 'nest-A'\n");
    for (const auto& [words, count] : {std::pair{Words{"--station", "B"}, 3U},
                                       {{"--socket", "1"}, 4U},
                                       {{"--version", "2"}, 2U},
                                       {{"--fixture", "nest-A"}, 3U},
                                       {{"--fixture", "named.toml"}, 3U},
                                       {{"--fixture", "gone/nest-B.toml"}, 3U}})
        BOOST_TEST(ask("runs", words).size() == count, words[1]);
    BOOST_TEST(has(calstation({"runs"}).out, "Socket"));
    BOOST_TEST(!has(calstation({"runs", "--station", "A"}).out, "Socket"));

    const auto counts = ask("runs", {"--by", "station"});
    BOOST_TEST((counts.size() == 3 && counts[0]["runs"] == 3 && counts[0]["verdicts"]["fail"] == 1));
    BOOST_TEST((counts[1]["runs"] == 2 && counts[2]["station"] == "B" && counts[2]["simulated"] == true));
}

BOOST_AUTO_TEST_CASE(what_matches_nothing_or_makes_no_sense_is_said_plainly) {
    test_boards(1, 0, {});
    BOOST_TEST(ended(calstation({"runs", "--work-order", "W9"}), 0, "none matches --work-order 'W9'"));
    BOOST_TEST(ended(calstation({"stats", "--lot", "L9"}), 0, "No run that counts matches"));
    BOOST_TEST(ask("stats", {"--lot", "L9"})["runs"] == 0);
    BOOST_TEST(ended(calstation({"stats", "--by", "soket"}), 2, "socket"));
    BOOST_TEST(ended(calstation({"runs", "--by", "lot", "--limit", "1"}), 2, "no --limit"));
    BOOST_TEST(
        ended(calstation({"stats", write("t.csv", "value\n1\n2\n"), "--by", "lot"}), 2, "stored runs"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
