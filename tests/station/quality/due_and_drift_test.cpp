#include <functional>

#include "station/core/utc.hpp"
#include "station/quality/studies.hpp"
#include "station/query/due_dates.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A store of calibrations, read through `Results`.
struct CalibratedUnits : Sandbox {
    Store store{path("store.db")};

    std::string calibrate(const std::string& serial, const std::string& due) {
        auto record = made_up_run(serial, "2019-01-01", 5);
        record.header.instruments = {{.role = "meter", .due = "2020-12-01", .serial = "METER"}};
        record.calibrations = {{.name = "gain", .due = due}};
        return keep(store, record);
    }

    void measure(const std::string& day, double x, const std::function<void(Record&, Measurement&)>& change) {
        auto record = made_up_run("A", day, x);
        change(record, record.steps[0].attempts[0].measurements[0]);
        keep(store, record);
    }

    Study drift() const {
        Results results(path("store.db"));
        return drift_study(results, {.serial = "A", .simulated = false}, "");
    }

    template <typename Block>
    static Block first_block(const Study& study) {
        for (const auto& block : study.document.blocks) {
            if (const auto* found = std::get_if<Block>(&block)) return *found;
        }
        throw std::runtime_error("the study has no such block");
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(due_and_drift, CalibratedUnits)

BOOST_AUTO_TEST_CASE(a_bounded_list_keeps_instruments_and_failures_before_the_earliest) {
    for (int day = 1; day <= 5; ++day) calibrate(fmt::format("U{}", day), fmt::format("2020-01-0{}", day));
    calibrate("FAR", "2099-01-01");
    const auto calibration = calibrate("BAD & LATE", "2099-01-01");
    const auto failure = keep(store, made_up_run("BAD & LATE", "2019-02-01", 11));

    Results results(path("store.db"));
    const auto cut = due_study(results, {}, 30, {}, 4);
    Words items;
    for (const auto& item : cut.json().at("items")) items.push_back(item.at("item"));
    BOOST_TEST(items == Words({"U1", "U2", "METER", "BAD & LATE"}), boost::test_tools::per_element());
    BOOST_TEST((cut.json().at("more") == true));
    const auto fields = first_block<report::Grid>(cut).rows.back().fields;
    BOOST_TEST(fields[1].link == "unit?serial=BAD%20%26%20LATE");
    BOOST_TEST(fields[2].link == "run?id=" + calibration);
    BOOST_TEST(fields[3].link == "run?id=" + failure);

    const auto all = due_study(results, {}, 30, {}, 7);
    BOOST_TEST(all.json().at("items").size() == 7U);
    BOOST_TEST((all.json().at("more") == false));
}

BOOST_AUTO_TEST_CASE(drift_is_drawn_against_dates_with_the_limits_of_their_time) {
    measure("2020-01-01", 1, [](Record&, Measurement&) {});
    measure("2020-01-11", 2, [](Record&, Measurement& x) { x.limits.max = 6; });
    measure("2020-01-21", 3, [](Record& record, Measurement& x) {
        x.limits.max = 6;
        record.header.procedure.version = "2";
    });
    const auto chart = std::get<report::SeriesChart>(first_block<report::Chart>(drift()).content);
    BOOST_TEST((chart.x_axis == report::SeriesChart::Axis::time));
    BOOST_TEST(chart.panels.at(0).series.front().x.at(0) == 1577836800);
    BOOST_TEST(chart.panels.at(0).series.back().y == std::vector<double>({10, 10, 6, 6, 6, 6}));
    BOOST_TEST_REQUIRE(chart.marks.size() == 3U);
    BOOST_TEST(chart.marks[0].label == "New limits");
    BOOST_TEST(chart.marks[0].at == utc_seconds("2020-01-11"));
    BOOST_TEST(chart.marks[1].label == "Version 2");
    BOOST_TEST(near(chart.marks[2].at, utc_seconds("2020-02-20"), 1));  // 0.1 a day, from 1 to 6
}

BOOST_AUTO_TEST_CASE(drift_never_pools_units_of_measure_or_parts) {
    measure("2020-01-01", 1, [](Record&, Measurement&) {});
    measure("2020-01-02", 2, [](Record& record, Measurement&) { record.header.unit.part = "P1"; });
    measure("2020-01-03", 3, [](Record&, Measurement& x) { x.unit = "cm"; });
    const auto of_one_part = drift();
    BOOST_TEST(dump(of_one_part.json().at("measurements").at(0).at("values")) == "[1.0,2.0]");
    const auto rows = first_block<report::Grid>(of_one_part).rows;
    BOOST_TEST_REQUIRE(rows.size() == 2U);
    BOOST_TEST(rows[0].fields[0].text == "s: x in mm");
    BOOST_TEST(rows[1].fields[0].text == "s: x in cm");

    measure("2020-01-04", 4, [](Record& record, Measurement&) { record.header.unit.part = "P2"; });
    BOOST_TEST(drift().json().at("measurements").size() == 4U);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(due_and_drift_need_no_copy_of_a_central_database, CalibratedUnits) {
    calibrate("A", "2020-01-01");
    calibrate("B", "2020-01-02");
    measure("2019-02-01", 11, [](Record&, Measurement&) {});
    auto found_out = made_up_run("S-1", "2019-03-01", 11);
    found_out.header.procedure.sources = {{.name = "gap.lua", .text = "calibration.save()"}};
    const auto failure = keep(store, found_out);
    const PostgresServer central;
    BOOST_TEST_REQUIRE(ended(calstation({"sync", central.url()}), 0));
    for (const auto& words : {Words{"due", "--json"}, Words{"drift", "A", "--json"}}) {
        const auto local = calstation(words);
        BOOST_TEST(ended(local, 0, words[0] == "due" ? "failed since" : "2019-02-01"));
        BOOST_TEST(calstation(words + Words{"--db", central.url()}).out == local.out);
    }
    BOOST_TEST(!std::filesystem::exists(path("cache/calstation")));
    for (const auto& address : {path("store.db"), central.url()}) {
        Results results(address);
        BOOST_TEST(failed_calibration(results, "S-1", false, "2019-03-01") == failure);
        BOOST_TEST(failed_calibration(results, "S-1", false, "2019-03-02").empty());
        BOOST_TEST(calibrations_due(results, false, "2030-01-01", 1).at(0).serial == "A");
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
