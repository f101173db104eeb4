#include <array>
#include <cmath>
#include <numbers>

#include "fixtures/virtual/world/random.hpp"
#include "station/metrology/group_shifts.hpp"
#include "station/metrology/normality.hpp"
#include "station/metrology/process.hpp"
#include "station/quality/capability_study.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// Draws samples, and asks SciPy about them.
struct DrawnSamples : Sandbox {
    sim::Random random{1, "process statistics"};

    std::vector<double> drawn(std::size_t count, const std::function<double(double normal)>& shape) {
        std::vector<double> values(count);
        for (double& value : values) value = shape(random.normal(1));
        return values;
    }
    std::vector<double> normal(std::size_t count) {
        return drawn(count, [](double z) { return z; });
    }

    json ask_scipy(const std::string& of, const json& cases) const {
        const auto result =
            Process({"/usr/bin/python3", SOURCE_FOLDER "/tests/station/metrology/scipy_statistics.py",
                     write("asked.json", json{{"of", of}, {"cases", cases}}.dump())},
                    options())
                .wait();
        BOOST_REQUIRE(ended(result, 0));
        return result.json();
    }

    /// So many groups over seven blocks of ten values, with σ = 1 about `level(group, block)`.
    std::vector<GroupCell> cells(std::size_t groups,
                                 const std::function<double(std::size_t, double)>& level) {
        std::vector<GroupCell> all;
        for (std::size_t group = 0; group < groups; ++group) {
            for (std::size_t block = 0; block < 7; ++block) {
                auto& cell = all.emplace_back(GroupCell{group, block, static_cast<double>(block)});
                for (const double noise : normal(10)) cell.values.add({1, level(group, cell.time) + noise});
            }
        }
        return all;
    }
};

void check_bounds(Bounds found, const json& expected, double tolerance) {
    BOOST_TEST(near(found.low, expected[0], tolerance));
    BOOST_TEST(near(found.high, expected[1], tolerance));
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(process_statistics, DrawnSamples)

BOOST_AUTO_TEST_CASE(counts_agree_with_scipy) {
    const std::vector<std::array<std::size_t, 4>> cases = {{0, 10, 3, 40},
                                                           {10, 10, 1, 2},
                                                           {3, 4, 1, 4},
                                                           {7, 60, 9, 400},
                                                           {1, 500, 40, 900},
                                                           {60, 300, 50, 2700},
                                                           {2100, 100000, 18000, 900000}};
    const auto expected = ask_scipy("counts", cases);
    for (std::size_t i = 0; i < cases.size(); ++i) {
        BOOST_TEST_CONTEXT("case " << i) {
            const auto [failed, total, rest_failed, rest_total] = cases[i];
            check_bounds(proportion_interval(failed, total), expected[i]["interval"], 1e-9);
            check_bounds(exact_p_chart_limits(static_cast<double>(rest_failed) / rest_total, total),
                         expected[i]["limits"], 1e-12);
            const double fisher = expected[i]["fisher"];
            BOOST_TEST(near(chance_of_failing_as_often(failed, total, rest_failed, rest_total), fisher,
                            1e-6 * fisher));
        }
    }
    check_bounds(p_chart_limits(0.1, 100), {0.01, 0.19}, 1e-12);
    check_bounds(exact_p_chart_limits(0, 50), {0, 0}, 0);
    check_bounds(exact_p_chart_limits(1, 50), {1, 1}, 0);
}

BOOST_AUTO_TEST_CASE(normality_and_intervals_agree_with_scipy) {
    std::vector<std::vector<double>> samples;
    for (const std::size_t count : {3, 4, 5, 6, 11, 12, 50, 800, 5000}) samples.push_back(normal(count));
    for (const std::size_t count : {8, 40, 300}) {
        samples.push_back(drawn(count, [](double z) { return std::exp(z / 2); }));
        samples.push_back(drawn(count, [](double z) { return std::round(2 * z); }));
    }
    json cases = json::array();
    for (const auto& values : samples) cases.push_back({values, -7, 9});
    const auto expected = ask_scipy("sample", cases);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        BOOST_TEST_CONTEXT("sample " << i) {
            const auto found = test_normality(samples[i]).value_or(Normality{});
            // SciPy 1.10 computes this test in single precision, which shows in the p of thousands of values.
            BOOST_TEST(near(found.w, expected[i]["w"], 1e-5));
            const double p = expected[i]["p"];
            BOOST_TEST(near(found.p, p, p * (samples[i].size() > 1000 ? 0.05 : 0.005)));
            BOOST_TEST(near(found.skewness, expected[i]["skewness"], 1e-9));
            const auto sample = study_process(in_groups_of(samples[i], 1), samples[i].size(), {}, {}).sample;
            const auto capability = capability_of(sample, -7, 9);
            check_bounds(capability.pp.value_or(CapabilityIndex{}).interval, expected[i]["pp"], 1e-9);
            check_bounds(capability.ppk.value_or(CapabilityIndex{}).interval, expected[i]["ppk"], 1e-9);
            Moments moments;
            for (const double value : samples[i]) moments.add({1, value});
            check_bounds(moments.mean_interval(), expected[i]["mean"], 1e-7);
        }
    }
}

BOOST_AUTO_TEST_CASE(neither_a_trifle_nor_rounding_counts_as_not_normal) {
    const auto tested = [&](std::size_t count, const std::function<double(double)>& shape) {
        return test_normality(drawn(count, shape)).value_or(Normality{});
    };
    const auto trifle = tested(5000, [](double z) { return z + 0.04 * z * z; });
    BOOST_TEST((trifle.p < 0.001 && !trifle.departs));
    const auto rounded = tested(1000, [](double z) { return 1e6 + 0.1 * std::round(1.2 * z); });
    BOOST_TEST((rounded.p < 0.001 && rounded.w < 0.99 && !rounded.departs));
    BOOST_TEST(tested(1000, [](double z) { return std::round(4 * std::exp(z / 2)); }).departs);
    BOOST_TEST(!test_normality(std::vector{1.0, 1.0, 1.0}));
}

BOOST_AUTO_TEST_CASE(a_normal_plot_of_many_values_keeps_its_tails) {
    auto values = normal(20000);
    const auto plot = normal_plot(values);
    std::ranges::sort(values);
    BOOST_TEST(plot.values.size() < 700U);
    BOOST_TEST(std::equal(values.begin(), values.begin() + 30, plot.values.begin()));
    BOOST_TEST(std::equal(values.rbegin(), values.rbegin() + 30, plot.values.rbegin()));
    BOOST_TEST(near(std::erfc(plot.scores.back() / std::numbers::sqrt2) / 2, 0.625 / 20000.25, 1e-12));
}

BOOST_AUTO_TEST_CASE(one_range_of_two_values_has_one_degree_of_freedom) {
    BOOST_TEST(near(sample_from_ranges(2, 1, 0, 1, 1).within_dof, 1, 0.01));
}

BOOST_AUTO_TEST_CASE(only_the_group_that_moved_is_named) {
    // All of them jump by 5 σ on one day.
    const auto shifts = find_group_shifts(cells(8,
                                                [](std::size_t group, double day) {
                                                    return (day == 5 ? 5 : 0) + (group == 2 ? -day : 0) +
                                                           (group == 6 ? 2 : 0);
                                                }),
                                          0);
    BOOST_REQUIRE(shifts.size() == 2U);
    BOOST_TEST((shifts[0].group == 2 && shifts[0].kind == GroupShift::Kind::drifts));
    BOOST_TEST(near(shifts[0].size, -6, 1.2));
    BOOST_TEST((shifts[1].group == 6 && shifts[1].kind == GroupShift::Kind::differs));
    BOOST_TEST(near(shifts[1].size, 2, 0.4));
}

BOOST_AUTO_TEST_CASE(a_shift_must_matter_and_not_be_one_wild_value) {
    const auto shifted = cells(4, [](std::size_t group, double) { return group == 0 ? 3 : 0; });
    BOOST_TEST(find_group_shifts(shifted, 2).size() == 1U);
    BOOST_TEST(find_group_shifts(shifted, 4).empty());
    BOOST_TEST(find_group_shifts({{0, 0, 0, {1e6, 0.5, 1e6}}, {1, 0, 0, {1e6, 0, 1e6}}}, 0).empty());
    GroupCell wild{0, 0, 0, {5, 0, 4}};
    wild.values.add({1, 100});
    BOOST_TEST(find_group_shifts({wild, {1, 0, 0, {1000, 0, 1000}}}, 0).empty());
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(the_intervals_of_capability_cover_95_percent, DrawnSamples) {
    constexpr int trials = 10000;  // so a share scatters by 0.22 %
    for (const auto& [subgroups, size] : {std::pair{10, 1}, {30, 1}, {200, 1}, {10, 2}, {25, 5}, {10, 20}}) {
        std::array<int, 5> covered{};
        for (int trial = 0; trial < trials; ++trial) {
            auto sample =
                study_process(in_groups_of(normal(subgroups * size), size), subgroups, {}, {}).sample;
            const auto found = capability_of(sample, -4, 8);
            sample.within_dof = subgroups * size - 1;
            const std::array indices = {found.cp, found.cpk, found.pp, found.ppk,
                                        capability_of(sample, -4, 8).cp};
            for (std::size_t i = 0; i < indices.size(); ++i) {
                const double truth = i % 2 == 0 ? 2 : 4.0 / 3;
                const auto [low, high] = indices.at(i).value_or(CapabilityIndex{}).interval;
                covered.at(i) += low <= truth && truth <= high ? 1 : 0;
            }
        }
        fmt::print("{} of {}: of {}, the intervals of Cp, Cpk, Pp, Ppk, and Cp with n - 1, cover {}\n",
                   subgroups, size, trials, fmt::join(covered, ", "));
        for (std::size_t i = 0; i < 4; ++i) BOOST_TEST(near(100.0 * covered.at(i) / trials, 95, 1));
        BOOST_TEST(100.0 * covered[4] / trials < 94);
    }
}

BOOST_FIXTURE_TEST_CASE(a_steady_process_seldom_raises_an_alarm, DrawnSamples) {
    int shifts = 0;
    for (int trial = 0; trial < 1000; ++trial)
        shifts += find_group_shifts(cells(40, [](std::size_t, double) { return 0; }), 0).empty() ? 0 : 1;
    fmt::print("40 equal groups: {} of 1000 studies name one\n", shifts);
    BOOST_TEST(shifts <= 4);
    for (const std::size_t count : {30, 100, 1000}) {
        int warned = 0;
        for (int trial = 0; trial < 1000; ++trial) {
            const Observations seen{.min = -5, .max = 5, .values = normal(count)};
            warned +=
                cautions_of(study_capability(seen, in_groups_of(seen.values, 1), 1, count)).empty() ? 0 : 1;
        }
        fmt::print("{} normal values: {} of 1000 studies have a warning\n", count, warned);
        BOOST_TEST(warned <= 50);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
