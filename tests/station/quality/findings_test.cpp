#include "tests/station/quality/yield_line.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(findings_on_a_line, YieldLine)

BOOST_AUTO_TEST_CASE(the_chance_allows_for_the_number_of_groups) {
    test_boards(10, 5, {.socket = "10"});
    for (const auto* socket : {"1", "2", "3"}) test_boards(10, 0, {.socket = socket});
    const auto found = ask("stats");
    const auto& worst = found["side_by_side"]["socket"][3];
    BOOST_TEST((worst["socket"] == "10" && worst["stands_out"] == true && worst["yield_of_others"] == 1));
    BOOST_TEST(near(worst["chance"], 4 * 252 / 658008.0, 1e-12));  // 4 C(10, 5) / C(40, 5)
    BOOST_REQUIRE(found["findings"].size() == 1U);
    BOOST_TEST(found["findings"][0]["link"] == "measurement?name=x&step=s&procedure=gap");
}

BOOST_AUTO_TEST_CASE(a_socket_stands_out_only_below_one_chance_in_a_hundred) {
    test_boards(10, 4, {});  // C(10, 4) / C(40, 4) is 0.23 %, which four sockets make 0.92 %
    for (const auto* socket : {"2", "3", "4"}) test_boards(10, 0, {.socket = socket});
    BOOST_TEST(ask("stats")["findings"].size() == 1U);
    test_boards(1, 1, {.socket = "2"});  // now it is 0.90 % for one socket, but 3.6 % among four
    BOOST_TEST(ask("stats")["findings"].empty());
    BOOST_TEST(ended(calstation({"stats"}), 0, "Nothing stands out"));
}

BOOST_AUTO_TEST_CASE(a_socket_is_not_blamed_for_a_harder_part) {
    test_boards(30, 15, {.socket = "1", .part = "hard"});
    test_boards(4, 0, {.socket = "1"});
    test_boards(4, 2, {.socket = "2", .part = "hard"});
    test_boards(30, 0, {.socket = "2"});
    const auto found = ask("stats");
    const auto& socket = found["side_by_side"]["socket"][0];
    BOOST_TEST((found["findings"].empty() && socket["stands_out"] == false));
    BOOST_TEST(near(socket["yield_of_others"], 19 / 34.0, 1e-12));
}

BOOST_AUTO_TEST_CASE(each_fault_is_named_once_with_its_own_failure) {
    for (const auto* station : {"A", "B"}) {
        for (const auto* socket : {"1", "2"}) {
            const bool is_bad = *station == 'B' && *socket == '2';
            test_boards(12, 12, {.station = station, .socket = socket, .lot = "bad", .measurement = "clock"});
            test_boards(20, is_bad ? 11 : 0, {.station = station, .socket = socket, .measurement = "rail"});
        }
    }
    const auto findings = ask("stats")["findings"];
    BOOST_REQUIRE_MESSAGE(findings.size() == 2U, findings);
    BOOST_TEST((findings[0]["lot"] == "bad" && findings[0]["measurement"] == "clock"));
    BOOST_TEST((findings[1]["station"] == "B" && findings[1]["socket"] == "2"));
    BOOST_TEST(
        has(findings[1]["text"], "23 of its 32 units failed at first (71.9 %, against 37.5 % elsewhere)"));
    BOOST_TEST(has(findings[1]["text"], "11 of them on 'rail'"));

    const auto station = ask("stats", {"--lot", "L1"})["side_by_side"]["station"][1];
    BOOST_TEST((station["stands_out"] == false && station["explained_by"] == "socket 2 of B"), station);
}

BOOST_AUTO_TEST_CASE(a_station_and_a_lot_with_the_same_units_are_both_suspects) {
    test_boards(15, 0, {});
    test_boards(15, 10, {.station = "B", .lot = "L2"});
    const auto findings = ask("stats")["findings"];
    BOOST_TEST((findings.size() == 1 && findings[0]["kind"] == "station"));
    BOOST_TEST(has(findings[0]["text"], "lot L2, which may be the cause"));
}

BOOST_AUTO_TEST_CASE(a_change_is_told_and_the_lots_after_it_are_not_blamed) {
    test_boards(20, 0, {});
    test_boards(20, 15, {.day = "2030-01-05", .lot = "L2", .version = "2", .max = 8});
    const auto findings = ask("stats")["findings"];
    BOOST_REQUIRE_MESSAGE(findings.size() == 1U, findings);
    BOOST_TEST(
        findings[0]["text"] ==
        "The limits of 'x' (gap, P) changed on 2030-01-05 00:00:00 UTC: they were 0 to 10 mm, and became 0 "
        "to 8 mm. The procedure then went from version 1 to version 2.");
    BOOST_TEST(ask("stats", {"--lot", "L1"})["findings"].empty());
}

BOOST_AUTO_TEST_CASE(a_failure_without_a_number_links_to_its_runs) {
    for (int i = 0; i < 10; ++i) {
        auto record = board("", false, {.socket = "2"});
        record.steps[0].attempts[0].measurements = {
            {.name = "boots", .value = false, .limits = {.equals = true}, .verdict = Verdict::fail}};
        keep(store, record);
    }
    test_boards(10, 0, {});
    BOOST_TEST(ask("stats")["findings"][0]["link"] == "runs?procedure=gap&station=A&socket=2&verdict=fail");
}

BOOST_AUTO_TEST_CASE(of_many_lots_the_worst_are_shown) {
    for (int lot = 1; lot <= 20; ++lot)
        test_boards(1, lot == 20 ? 1 : 0, {.lot = fmt::format("lot-{}", lot)});
    const auto text = calstation({"stats"}).out;
    BOOST_TEST((has(text, "the worst 16 of 20") && has(text, "lot-20") && !has(text, "lot-19")));
    BOOST_TEST(ask("stats")["side_by_side"]["lot"].size() == 20U);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(the_findings_of_the_made_up_week_are_what_was_planted, YieldLine) {
    const auto planted = calstation({"sim", "line", "--json"}).json()["planted"];
    std::map<std::string, json> by_kind;
    const auto findings = ask("stats")["findings"];
    for (const auto& finding : findings) by_kind[finding["kind"]] = finding;
    BOOST_REQUIRE_MESSAGE((findings.size() == 3 && by_kind.size() == 3), findings);
    for (const auto* key : {"station", "socket", "measurement"})
        BOOST_TEST((by_kind["socket"][key] == planted["drifting_socket"][key]), key);
    for (const auto* key : {"lot", "measurement"})
        BOOST_TEST((by_kind["lot"][key] == planted["bad_lot"][key]), key);
    BOOST_TEST((by_kind["change"]["time"] == planted["changed_limit"]["time"]));
    BOOST_TEST((by_kind["change"]["limits"][0]["measurement"] == planted["changed_limit"]["measurement"]));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
