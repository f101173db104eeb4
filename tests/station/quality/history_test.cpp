#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// A sandbox whose store a test fills with made-up runs.
struct SandboxWithStore : Sandbox {
    Store store{path("store.db")};
    json ask(const Words& words) const { return calstation(words + Words{"--json"}).json(); }
};

BOOST_FIXTURE_TEST_SUITE(history, SandboxWithStore)

BOOST_AUTO_TEST_CASE(yields_count_units_and_never_mix_in_the_simulated) {
    for (const auto& [serial, day, x] : {std::tuple{"A", "2030-01-01", 5},
                                         {"B", "2030-01-02", 11},
                                         {"B", "2030-01-03", 5},
                                         {"C", "2030-01-03", 12},
                                         {"D", "2030-01-04", 5}})
        keep(store, made_up_run(serial, day, x));
    auto simulated = made_up_run("E", "2030-01-05", 99);
    simulated.header.simulated = true;
    keep(store, simulated);
    const auto real = ask({"stats", "--measurement", "x", "--output", "stats.pdf"});
    BOOST_TEST((real["first_pass_yield"] == 0.5 && real["final_yield"] == 0.75 &&
                real["pareto"][0]["count"] == 2 && real["mean"] == 8.25));
    BOOST_TEST(near(real["sigma_within"], (6 + 1 + 7) / 3.0 / 1.128, 1e-12));
    const auto with_retests = ask({"stats", "--measurement", "x", "--attempts", "all"});
    BOOST_TEST(near(with_retests["mean"], 7.6, 1e-12));
    BOOST_TEST(near(with_retests["sigma_within"], (6 + 6 + 7 + 7) / 4.0 / 1.128, 1e-12));
    BOOST_TEST(ask({"stats", "--simulated"})["units"] == 1);
    BOOST_TEST(ask({"runs", "--since", "2030-01-02", "--until", "2030-01-03"}).size() == 3U);
    BOOST_TEST(ask({"runs", "--serial", "B", "--verdict", "fail", "--limit", "5"}).size() == 1U);
    BOOST_TEST(ended(calstation({"runs", "--since", "3/1/2030"}), 2, "2030-01-31"));
}

BOOST_AUTO_TEST_CASE(drift_is_projected_to_the_limit) {
    for (const auto& [day, x] : {std::pair{"2030-01-01", 1.25}, {"2030-01-11", 6.25}, {"2030-01-15", 8.25}})
        keep(store, made_up_run("A", day, x));
    const auto found = ask({"drift", "A", "--output", "drift.html"})["measurements"][0];
    BOOST_TEST(near(found["drift_per_year"], 0.5 * 365.25, 1e-6));
    BOOST_TEST((found["leaves_tolerance"] == "2030-01-18" && found["significant"] == true));
}

BOOST_AUTO_TEST_CASE(drift_counts_a_failure_that_ended_in_an_error) {
    keep(store, made_up_run("A", "2030-01-01", 5));
    auto cut_short = made_up_run("A", "2030-06-01", 12);
    cut_short.outcome.verdict = Verdict::error;
    keep(store, cut_short);
    const auto found = ask({"drift", "A"})["measurements"][0];
    BOOST_TEST((found["values"].size() == 2U && found["outside_limits"] == true), found);
    BOOST_TEST(ended(calstation({"drift", "A"}), 0, "already outside its limits"));
    BOOST_TEST(ended(calstation({"drift", "A"}), 0, "0 to 10 mm"));
}

BOOST_AUTO_TEST_CASE(times_in_filters_are_read_as_people_write_them) {
    for (const auto* time :
         {"2030-02-28T09:00:30.000Z", "2030-02-28T09:05:00.000Z", "2030-03-01T01:00:00.000Z"}) {
        auto record = made_up_run("A", "2030-02-28", 5);
        record.header.started = time;
        keep(store, record);
    }
    BOOST_TEST(ask({"runs", "--until", "2030-02-28T9"}).size() == 2U);
    BOOST_TEST(ask({"runs", "--until", "2030-02-28 9:00"}).size() == 1U);
    BOOST_TEST(ask({"runs", "--since", "2030-02-28T9Z"}).size() == 3U);
    BOOST_TEST(ask({"runs", "--since", "2030-02-28T24:00"}).size() == 1U);
    BOOST_TEST(ask({"runs", "--until", "2030-02-31"}).size() == 2U);
    BOOST_TEST(ask({"runs", "--simulated"}).size() == 0U);
    for (const auto* time : {"2030-02-28T25:00", "2030-02-28T9:5", "2030-02-30"})
        BOOST_TEST(ended(calstation({"runs", "--since", time}), 2, "takes a date"));
}

BOOST_AUTO_TEST_CASE(a_recall_follows_a_standard_through_what_it_calibrated) {
    const auto add = [&](const std::string& serial, const std::string& day, double x,
                         const InstrumentInfo& standard) {
        auto record = made_up_run(serial, day, x);
        record.header.instruments = {standard};
        record.header.fixture.name = standard.serial == "SPARE" ? "other" : "";
        record.calibrations = {{.name = "gain", .due = serial == "DMM-1" ? "2020-01-01" : ""}};
        return keep(store, record);
    };
    const InstrumentInfo meter{.role = "meter", .serial = "DMM-1"};
    add("OLD", "2019-01-01", 5, meter);
    add("DMM-1", "2019-02-01", 5, {});
    const auto tester = add("TESTER", "2019-03-01", 5, meter);
    add("OTHER", "2019-03-02", 5, {.role = "meter", .due = "2099-01-01", .serial = "SPARE"});
    const auto polygraph =
        add("POLYGRAPH", "2019-04-01", 5, {.role = "tester", .certificate = "run " + short_id(tester)});
    add("DMM-1", "2019-05-01", 11, {});
    const auto runs = ask({"recall", "DMM-1"})["runs"];
    BOOST_TEST((runs.size() == 2 && runs[0]["id"] == tester && runs[1]["id"] == polygraph), runs);
    BOOST_TEST(ended(calstation({"recall", "DMN-1"}), 2, "no run knows"));
    const auto due = ask({"due"})["items"];
    BOOST_TEST((due.size() == 2 && due[0]["state"] == "failed since" && due[1]["item"] == "SPARE"), due);
    BOOST_TEST(ask({"due", "--within", "30"})["items"].size() == 1U);
}

BOOST_AUTO_TEST_CASE(the_piston_rings_give_the_published_figures) {
    const auto found =
        ask({"stats", shared_data("metrology/spc/piston_rings.csv"), "--measurement", "diameter_mm",
             "--subgroup", "sample", "--baseline", "25", "--min", "73.95", "--max", "74.05"});
    for (const auto& [key, value] : {std::pair{"/mean", 74.00118},
                                     {"/level_chart/lcl", 73.98805},
                                     {"/level_chart/ucl", 74.0143},
                                     {"/spread_chart/ucl", 0.048125},
                                     {"/sigma_within", 0.009785039},
                                     {"/cp", 1.703281},
                                     {"/cpk", 1.663219},
                                     {"/pp", 1.655086},
                                     {"/ppk", 1.616159}})
        BOOST_TEST(near(found[json::json_pointer(key)], value, 5e-6), key);
    std::vector<int> beyond;
    for (const auto& each : found["level_chart"]["signals"]) {
        if (each["rule"] == 1) beyond.push_back(each["point"]);
    }
    BOOST_TEST(beyond == std::vector({37, 38, 39}));
}

BOOST_AUTO_TEST_CASE(the_aiag_study_gives_the_published_figures) {
    const auto found =
        ask({"stats", shared_data("metrology/spc/aiag_gauge_rr.csv"), "--gauge-rr"})["gauge_rr"];
    for (const auto& [key, value, half_digit] : {std::tuple{"/anova/0/f", 492.291, 5e-4},
                                                 {"/anova/1/ss", 3.1673, 5e-5},
                                                 {"/anova/2/p", 0.974, 5e-4},
                                                 {"/repeatability/variance", 0.03997, 5e-6},
                                                 {"/appraiser/variance", 0.05146, 5e-6},
                                                 {"/part/variance", 1.08645, 5e-6},
                                                 {"/grr/percent_study_variation", 27.86, 5e-3},
                                                 {"/categories", 4, 0}})
        BOOST_TEST(near(found[json::json_pointer(key)], value, half_digit), key);
    BOOST_TEST(ended(
        calstation({"stats", write("t.csv", "part,appraiser,value\n1,A,1\n1,A,2\n1,B,1\n"), "--gauge-rr"}), 2,
        "not balanced"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
