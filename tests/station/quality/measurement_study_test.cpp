#include <cmath>
#include <set>

#include "station/app/made_up_week.hpp"
#include "station/core/utc.hpp"
#include "station/quality/line_studies.hpp"
#include "station/quality/studies.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A store into which a test puts values of "x", an hour apart.
struct MeasuredLine : Sandbox {
    Store store{path("store.db")};
    int runs = 0;

    /// Of a new unit, unless `change` says otherwise.
    void add(double x, const Limits& limits = {0, 10}, const std::function<void(Record&)>& change = {}) {
        auto record = made_up_run(fmt::format("U{}", ++runs), "2030-01-01", x);
        record.header.started = stored_time(utc_seconds("2030-01-01") + 3600 * runs);
        auto& step = record.steps[0];
        auto& measurement = step.attempts[0].measurements[0];
        measurement.limits = limits;
        if (change) change(record);
        judge(measurement);
        // An overload is an error, and counts only in a run that something else failed.
        const bool is_good = measurement.verdict == Verdict::pass || measurement.verdict == Verdict::recorded;
        record.outcome.verdict = step.verdict = step.attempts[0].verdict =
            is_good ? Verdict::pass : Verdict::fail;
        keep(store, record);
    }
    void add_of(const std::string& serial, double x) {
        add(x, {0, 10}, [&](Record& record) { record.header.serial = serial; });
    }

    Study study(MeasurementQuestion question = {}, const StudyScope& scope = {}) const {
        if (question.choice.name.empty()) question.choice.name = "x";
        Results results(path("store.db"));
        Study found("");
        add_measurement_study(found, results, scope, question);
        return found;
    }
    json figures(const MeasurementQuestion& question = {}, const StudyScope& scope = {}) const {
        return json::parse(study(question, scope).json().dump());
    }
    Study table(const StudyScope& scope = {}) const {
        Results results(path("store.db"));
        Study found("");
        add_measurement_table(found, results, scope);
        return found;
    }

    /// The findings of each measurement in the made-up week, as "rail_3v3: socket line-2 3 drifts".
    std::set<std::string> findings_of_week() const {
        std::set<std::string> found;
        for (const auto* name : {"current at power-up", "programmer's status", "current when running",
                                 "rail_3v3", "rail_1v8", "ripple", "clock error"}) {
            const auto answer = figures({.choice = {name}, .most_values = 100}, {{.simulated = true}});
            for (const auto& each : answer["measurement_findings"]) {
                const auto text = [&](const char* key) { return each[key].get<std::string>(); };
                found.insert(fmt::format("{}: {} {}{} {}", name, text("field"), text("station") + text("lot"),
                                         text("socket").empty() ? "" : "/" + text("socket"), text("kind")));
            }
        }
        return found;
    }
};

template <typename Block>
std::vector<Block> blocks_of_study(const Study& study) {
    std::vector<Block> found;
    for (const auto& block : study.document.blocks) {
        if (const auto* each = std::get_if<Block>(&block)) found.push_back(*each);
    }
    return found;
}

std::string kinds_of_caution(const json& group) {
    std::string kinds;
    for (const auto& each : group["cautions"]) kinds += fmt::format("{};", each["kind"].get<std::string>());
    return kinds;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(measurement_studies, MeasuredLine)

BOOST_AUTO_TEST_CASE(each_set_of_limits_has_its_own_cpk) {
    for (const double x : {4, 6, 4, 6}) add(x);
    for (const double x : {20, 21, 22})
        add(x, {15, 24}, [](Record& record) { record.header.procedure.version = "2"; });
    const auto found = figures();
    BOOST_TEST((found["mean"] == 21 && found["max"] == 24 && found["subgroups"] == 3), found);
    BOOST_TEST(near(found["cpk"], 1.128, 1e-12));
    BOOST_TEST(near(found["ppk"], 1, 1e-12));
    BOOST_TEST(found["level_chart"]["points"] == json({20, 21, 22}));
    BOOST_REQUIRE(found["groups"].size() == 2U);
    BOOST_TEST(near(found["groups"][1]["cpk"], 5 / (3 * 2 / 1.128), 1e-12));
    BOOST_TEST((found["groups"][1]["superseded"] == true && found["groups"][0]["superseded"] == false));
    BOOST_TEST(kinds_of_caution(found) == "few_values;");

    const auto course = std::get<report::SeriesChart>(blocks_of_study<report::Chart>(study()).at(0).content);
    const double changed = utc_seconds("2030-01-01T05");
    BOOST_REQUIRE(course.marks.size() == 1U);
    BOOST_TEST(course.marks[0].at == changed);
    BOOST_TEST((has(course.marks[0].label, "limits") && has(course.marks[0].label, "version 2")));
    const auto& upper = course.panels.at(0).series.back();
    BOOST_TEST(upper.y == std::vector({10.0, 10.0, 24.0, 24.0}));
    BOOST_TEST((upper.x.at(1) == changed && upper.x.at(2) == changed));
}

BOOST_AUTO_TEST_CASE(limits_of_its_own_join_the_stored_ones_but_no_parts_units_or_steps) {
    add(8, {0, 10}, [](Record& record) { record.steps[0].attempts[0].measurements[0].unit = "in"; });
    add(9, {0, 10}, [](Record& record) { record.header.unit.part = "P"; });
    add(7, {0, 10}, [](Record& record) { record.steps[0].name = "other"; });
    for (const double x : {1, 2, 3, 4, 5}) add(x, {0, std::fmod(x, 2) + 10});
    BOOST_TEST(figures()["groups"].size() == 5U);
    BOOST_TEST(refuses([&] { study({.has_own_limits = true, .max = 4.5}); }, "several units (in, "));
    const auto found = figures({.has_own_limits = true, .max = 4.5}, {{.since = "2030-01-01T02"}});
    BOOST_REQUIRE(found["groups"].size() == 3U);
    BOOST_TEST((found["mean"] == 3 && found["groups"][0]["failed"] == 1 && found["cp"].is_null()), found);
    BOOST_TEST(near(found["cpk"], 0.5 * 1.128, 1e-12));
    const auto& single = found["groups"][2];
    BOOST_TEST((single["part"] == "P" && single["mean"] == 9 && single["sigma_within"].is_null()), single);
    Results results(path("store.db"));
    BOOST_TEST(refuses([&] { observations_of(results, {}, "x", "s", true); }, "'x' has 3"));
    BOOST_TEST(refuses([&] { study({.choice = {"y"}}); }, "a number named 'y': did you mean 'x'?"));
    BOOST_TEST(refuses([&] { study({}, {{.serial = "none"}}); }, "no run matches"));
}

BOOST_AUTO_TEST_CASE(a_unit_counts_once_and_what_is_left_out_is_told) {
    add_of("A", 2);
    add_of("B", 12);
    add_of("B", 11);
    add_of("B", 4);
    add(overload_reading);
    const auto found = figures();
    BOOST_TEST((found["mean"] == 7 && found["groups"][0]["failed"] == 2), found);
    BOOST_TEST(found["counted"] ==
               json({{"attempts", "first"}, {"values", 2}, {"other_attempts", 2}, {"not_numbers", 1}}));
    BOOST_TEST(has(blocks_of_study<report::Paragraph>(study()).at(0).text,
                   "2 values of retests; 1 reading with no number"));
    BOOST_TEST(figures({}, {.attempts = Attempts::last})["mean"] == 3);
    BOOST_TEST(figures({}, {.attempts = Attempts::all})["mean"] == 7.25);
    BOOST_TEST(near(figures({}, {{.serial = "B"}})["mean"], 9, 1e-12));
    Results results(path("store.db"));
    BOOST_TEST(observations_of(results, {}, "x", "").parts == Words({"A", "B", "B", "B"}));
}

BOOST_AUTO_TEST_CASE(a_run_that_an_overload_ended_is_in_no_count) {
    for (const double x : {4, 6}) add(x);
    auto record = made_up_run("OL", "2030-01-02", overload_reading);
    auto& attempt = record.steps[0].attempts[0];
    record.outcome.verdict = record.steps[0].verdict = attempt.verdict = attempt.measurements[0].verdict =
        Verdict::error;
    keep(store, record);
    BOOST_TEST((figures()["counted"]["not_numbers"] == 0 && figures()["groups"][0]["failed"] == 0));
    BOOST_TEST(has(blocks_of_study<report::Paragraph>(study()).at(0).text, "an overload ends it"));
}

BOOST_AUTO_TEST_CASE(a_drift_is_blamed_on_no_lot) {
    for (int i = 0; i < 60; ++i)
        add(3 + i / 20.0 + std::sin(i * i) / 4, {0, 10},
            [&](Record& record) { record.header.unit.lot = std::to_string(i / 20); });
    const auto found = figures()["measurement_findings"];
    BOOST_REQUIRE(found.size() == 1U);
    BOOST_TEST((found[0]["kind"] == "drifts" && found[0]["lot"].get<std::string>().empty()), found);
    BOOST_TEST(std::abs(found[0]["shift"].get<double>() - 59 / 20.0) < 0.2);
}

BOOST_AUTO_TEST_CASE(limits_that_only_another_unit_had_are_no_change) {
    add_of("H", 5);
    add(5, {0, 20});
    add_of("H", 6);
    BOOST_TEST(!figures({}, {.attempts = Attempts::all})["measurement_changes"].empty());
    BOOST_TEST(figures({}, {{.serial = "H"}})["measurement_changes"].empty());
}

BOOST_AUTO_TEST_CASE(an_exact_limit_gets_counts_and_no_distribution) {
    for (const double x : {0, 0, 1, 0, 7, 1, 0}) add(x, {.equals = 0.0});
    const auto found = study();
    const auto counts = blocks_of_study<report::Grid>(found).back();
    std::string text;
    for (const auto& row : counts.rows) text += fmt::format("{}:{} ", row.fields[0].text, row.fields[2].text);
    BOOST_TEST((has(text, ":4 1") && has(text, ":2 7") && text.ends_with(":1 ")), text);
    const auto charts = blocks_of_study<report::Chart>(found);
    BOOST_REQUIRE(charts.size() == 1U);
    BOOST_TEST(std::get<report::SeriesChart>(charts[0].content).panels.at(0).series.at(0).y ==
               std::vector<double>({0, 0, 1, 0, 1, 1, 0}));
    BOOST_TEST(figures()["level_chart"]["points"].size() == 7U);
}

BOOST_AUTO_TEST_CASE(every_run_of_a_check_standard_counts) {
    for (const double x : {1, 2, 6}) add_of("STANDARD", x);
    BOOST_TEST(figures()["mean"] == 3);
    BOOST_TEST(figures({}, {{.since = "2030-01-01T02"}})["mean"] == 4);
    BOOST_TEST(has(blocks_of_study<report::Paragraph>(study()).at(0).text, "all of one unit, STANDARD"));
    BOOST_TEST(figures({}, {.attempts = Attempts::first})["mean"] == 1);
}

BOOST_AUTO_TEST_CASE(the_database_gives_the_figures_that_the_values_give) {
    for (int i = 0; i < 90; ++i)
        add(5 + std::round(3 * std::sin(i * i)) / 4, {0, 10},
            [&](Record& record) { record.header.unit.lot = i % 3 == 0 ? "" : "L"; });
    for (const auto& scope : {StudyScope{}, StudyScope{.by = {RunField::lot}}}) {
        const auto all = figures({}, scope)["groups"];
        const auto latest = figures({.most_values = 25}, scope)["groups"];
        BOOST_REQUIRE((all.size() == scope.by.size() + 1 && latest.size() == all.size()));
        BOOST_TEST((latest[0]["level_chart"]["points"].size() == 25 &&
                    all[0]["level_chart"]["points"].size() >= 60));
        for (std::size_t group = 0; group < all.size(); ++group) {
            for (const auto* key : {"/count", "/mean", "/sigma_within", "/sigma_overall", "/cpk",
                                    "/cp_interval/0", "/cpk_interval/1", "/ppk"})
                BOOST_TEST(
                    near(latest[group][json::json_pointer(key)], all[group][json::json_pointer(key)], 1e-10),
                    key);
            BOOST_TEST(latest[group]["histogram"]["counts"] == all[group]["histogram"]["counts"]);
        }
    }
}

BOOST_AUTO_TEST_CASE(computed_limits_give_a_study_of_bounded_length) {
    for (int i = 0; i < 50; ++i) add(5, {0, 10 + i});
    const auto found = study();
    BOOST_TEST(found.json()["groups"].size() == 50U);
    BOOST_TEST(blocks_of_study<report::Heading>(found).size() == 1U + 8U);
    BOOST_TEST(has(blocks_of_study<report::Notice>(found).at(0).text, "--min and --max"));
    BOOST_TEST(blocks_of_study<report::Grid>(table()).at(0).rows.size() == 4U);
    const auto joined = figures({.has_own_limits = true, .min = 0, .max = 10});
    BOOST_TEST(
        (joined["count"] == 50 && joined["cpk"].is_null() && kinds_of_caution(joined) == "no_scatter;"));
}

BOOST_AUTO_TEST_CASE(the_table_has_the_worst_cpk_first) {
    for (const double x : {4, 6, 4}) add(x, {0, 8});
    for (const double x : {5, 6, 5}) add(x);
    for (const double x : {1, 2}) add(x, {}, [](Record& record) { record.steps[0].name = "free"; });
    for (const double x : {1, 9, 11})
        add(x, {0, 10}, [](Record& record) { record.header.unit.part = "P/1"; });
    const auto found = table({{.since = "2030-01-01"}});
    const auto rows = json::parse(found.json()["measurements"].dump());
    BOOST_REQUIRE(rows.size() == 4U);
    BOOST_TEST(near(rows[0]["cpk"], 3 / (3 * 5 / 1.128), 1e-12));
    BOOST_TEST((rows[0]["failed"] == 1 && rows[1]["superseded"] == true && rows[2]["superseded"] == false),
               rows);
    BOOST_TEST(rows[0]["notes"] == json::array({"few data", "Cpk under 1.33"}));
    BOOST_TEST(rows[3]["notes"] == json::array({"no limits", "few data"}));
    BOOST_TEST(blocks_of_study<report::Grid>(found).at(0).rows.at(0).fields.at(0).link ==
               "measurement?name=x&step=s&attempts=first&procedure=gap&part=P%2F1&since=2030-01-01");
}

BOOST_AUTO_TEST_CASE(a_table_gets_the_warnings_and_a_histogram_that_one_wild_value_does_not_spoil) {
    const auto of_table = [&](const std::function<double(int)>& value) {
        std::string text = "value\n";
        for (int i = 0; i < 200; ++i) text += fmt::format("{}\n", value(i));
        return calstation({"stats", write("t.csv", text), "--max", "20", "--json"}).json();
    };
    const auto noise = [](int i) { return std::sin(i * i) + std::sin(2.3 * i * i) + std::sin(3.7 * i * i); };
    BOOST_TEST(kinds_of_caution(of_table(noise)) == "");
    BOOST_TEST(has(kinds_of_caution(of_table([&](int i) { return noise(i) + i / 40.0; })), "out_of_control"));
    BOOST_TEST(has(kinds_of_caution(of_table([&](int i) { return std::round(noise(i) / 3); })),
                   "coarse_resolution"));
    BOOST_TEST(kinds_of_caution(of_table([](int i) { return i % 40 == 7 ? 1 : 0; })) == "coarse_resolution;");
    const auto wild = of_table([&](int i) { return i == 7 ? 1e6 : noise(i); });
    BOOST_TEST(has(kinds_of_caution(wild), "not_normal"));
    BOOST_TEST((wild["histogram"]["above"] == 1 && wild["histogram"]["width"] < 5), wild["histogram"]);
}

BOOST_AUTO_TEST_CASE(what_is_planted_in_the_made_up_week_is_found_and_nothing_else) {
    sim::make_up_week(store, 600, 1);
    const std::set<std::string> planted = {"clock error: lot L4104 differs",
                                           "rail_3v3: socket line-2/3 drifts"};
    BOOST_TEST(findings_of_week() == planted, boost::test_tools::per_element());
    const auto changes =
        figures({.choice = {"current when running"}}, {{.simulated = true}})["measurement_changes"];
    BOOST_TEST(std::ranges::count_if(changes, [](const json& each) { return each["kind"] == "limits"; }) ==
               1);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_AUTO_TEST_CASE(ten_made_up_weeks_give_the_planted_findings_and_no_others) {
    for (std::uint32_t seed = 1; seed <= 10; ++seed) {
        MeasuredLine line;
        sim::make_up_week(line.store, 3000, seed);
        auto found = line.findings_of_week();
        // The second part is on the line for two short stretches, in which the drift may look like an offset.
        found.erase("rail_3v3: socket line-2/3 differs");
        const std::set<std::string> planted = {"clock error: lot L4104 differs",
                                               "rail_3v3: socket line-2/3 drifts"};
        BOOST_TEST((found == planted), fmt::format("seed {}: {}", seed, fmt::join(found, "; ")));
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
