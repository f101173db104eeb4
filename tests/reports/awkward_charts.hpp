#pragma once

// Charts of each sort, with ordinary data and with data that are hard to draw.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "reports/statistical_chart.hpp"
#include "station/core/utc.hpp"

namespace calstation::test {

using ChartSeries = report::SeriesChart::Series;

/// `count` normal values, evenly over `seconds` from the start of 4 March 2030.
inline ChartSeries noisy_series(const std::string& name, ChartSeries::Style style, int count, double seconds,
                                double mean, double deviation, unsigned seed = 1) {
    std::mt19937 random(seed);
    std::normal_distribution<double> noise(mean, deviation);
    ChartSeries series{name, style};
    const double start = utc_seconds("2030-03-04");
    for (int i = 0; i < count; ++i) {
        series.x.push_back(start + seconds * i / count);
        series.y.push_back(noise(random));
    }
    return series;
}

inline ChartSeries level_along(const ChartSeries& values, const std::string& name, ChartSeries::Style style,
                               double y) {
    return {name, style, {values.x.front(), values.x.back()}, {y, y}};
}

inline report::Chart chart_over_time(const std::string& title, std::vector<ChartSeries> series,
                                     std::vector<report::Mark> marks = {}) {
    return {title, report::SeriesChart{"Start of the run",
                                       report::SeriesChart::Axis::time,
                                       {{"Rail (V)", std::move(series)}},
                                       std::move(marks)}};
}

inline std::vector<std::string> awkward_names() {
    return {"Power up / The 3.3 V rail under full load, after the regulator has settled for a while",
            "supply_rail_ripple_at_full_load.peak_to_peak_in_millivolts_after_settling",
            "電源投入後の三・三ボルト電源レールの電圧を全負荷で測定する試験の結果と判定について",
            "قياس جهد خط التغذية عند الحمل الكامل بعد استقرار المنظم لفترة من الوقت 12",
            "पूर्ण भार पर आपूर्ति वोल्टेज का मापन और उसका परिणाम",
            std::string(90, 'W'),
            "Short"};
}

inline std::vector<report::Chart> awkward_series_charts() {
    using enum ChartSeries::Style;
    constexpr double week = 7 * seconds_in_a_day;
    std::vector<report::Chart> charts;

    auto values = noisy_series("Values", line_and_points, 120, week, 3.3, 0.01);
    values.y[40] = 3.345;
    values.y[70] = 0.002;
    values.y[80] = NAN;
    values.y[90] = INFINITY;
    auto control = chart_over_time("A control chart with a dead board",
                                   {values,
                                    level_along(values, "Limits", limit, 3.25),
                                    level_along(values, "Limits", limit, 5),
                                    level_along(values, "Control limits", control_limit, 3.27),
                                    level_along(values, "Control limits", control_limit, 3.33),
                                    level_along(values, "Mean", reference, 3.3),
                                    {"Signals", signals, {values.x[40], values.x[70]}, {3.345, 0.002}}},
                                   {{"Limits changed", values.x[60]},
                                    {"Version 1.1", values.x[61]},
                                    {"Version 1.2, at the very end", values.x.back()}});
    std::get<report::SeriesChart>(control.content)
        .panels.push_back({"Moving range (V)", {noisy_series("Values", line, 120, week, 0.01, 0.002)}});
    control.caption = "A ring marks a value that the process would not give by chance.";
    charts.push_back(control);

    std::vector<ChartSeries> sockets;
    std::vector<ChartSeries> means;
    for (unsigned i = 0; i < 12; ++i) {
        sockets.push_back(noisy_series(fmt::format("Line 2, socket {}", i + 1), points, 40, 30 * 3600,
                                       i == 2 ? 5 : 0, 1, i));
        means.push_back(
            noisy_series(fmt::format("Station {}", i + 1), line, 30, 3 * 365 * seconds_in_a_day, i, 0.3, i));
    }
    charts.push_back(chart_over_time("Twelve sets of points", sockets));
    charts.push_back(chart_over_time("Twelve lines over years", means));

    auto crowd = noisy_series("Frequency", points, 100000, 30 * seconds_in_a_day, 1e7, 0.0002);
    crowd.y[54321] = 1e7 + 0.002;
    std::vector<report::Mark> marks;
    for (std::size_t i = 0; i < 40; ++i) marks.push_back({fmt::format("Version {}", i), crowd.x[i * i * 60]});
    charts.push_back(chart_over_time("100,000 points and 40 marks", {crowd}, marks));

    auto band_of = noisy_series("Interval", band, 20, 200, 90, 2);
    auto middle = band_of;
    middle.name = "Yield";
    middle.style = line_and_points;
    for (auto& y : band_of.y) band_of.y_high.push_back((y -= 3) + 6);
    charts.push_back(chart_over_time("A band over minutes", {band_of, middle}));

    const auto one = noisy_series("One", line, 1, 1, 5, 1);
    charts.push_back(chart_over_time("One point", {one, level_along(one, "Limit", limit, 9)}));
    charts.push_back(chart_over_time("No points", {{"None", line}}));
    charts.push_back(chart_over_time("No numbers", {{"None", line, {1, 2, NAN}, {NAN, -INFINITY, 1}}}));
    charts.push_back(
        {"All equal",
         report::SeriesChart{"Unit",
                             report::SeriesChart::Axis::count,
                             {{awkward_names()[0], {{awkward_names()[2], points, {1, 2, 3}, {7, 7, 7}}}}}}});
    return charts;
}

inline std::vector<report::Chart> awkward_charts() {
    auto charts = awkward_series_charts();
    const std::vector<double> counts = {1, 0, 4, 20, 90, 260, 480, 510, 300, 110, 22, 3};
    charts.push_back({"A histogram", report::Histogram{"Rail (V)",
                                                       3.24,
                                                       0.01,
                                                       counts,
                                                       3,
                                                       1,
                                                       {{"Lower limit", 3.2}, {"Upper limit", 3.35}},
                                                       {{3.311, 0.015}}}});
    charts.push_back(
        {"Limits far away", report::Histogram{"Frequency (Hz)",
                                              1e7 - 0.0012,
                                              0.0002,
                                              counts,
                                              0,
                                              0,
                                              {{"Lower limit", 1e7 - 1}, {"Upper limit", 1e7 + 1}}}});
    charts.push_back(
        {"One bin",
         report::Histogram{"Leakage (A)", 1e-9, 1e-12, {2}, 0, 0, {{"Upper limit", 5e-9}}, {{1e-9, 0}}}});
    charts.push_back({"No bins", report::Histogram{"Rail (V)", NAN, 0}});

    report::BarChart pareto{"Units that failed"};
    report::Comparison groups{"First-pass yield (%)", {}, {{"All", 93.2}}, {{"Target", 93.5}}};
    double sum = 0;
    for (double value = 64; const auto& name : awkward_names()) {
        pareto.bars.push_back({name, value, fmt::format("{} ({:.1f} %)", value, value / 1.27)});
        pareto.cumulative.push_back((sum += value) / 127);
        const double centre = 97 - value / 4;
        groups.groups.push_back({name,
                                 centre,
                                 {centre - 3, centre + 2},
                                 {{value == 8 ? -900 : centre - 6, 100}},
                                 value == 64,
                                 fmt::format("{} % of 412", centre)});
        value /= 2;
    }
    charts.push_back({"A Pareto chart", pareto});
    charts.push_back({"Groups", groups});
    charts.push_back(
        {"Bars",
         report::BarChart{
             "Time (s)",
             {{"Flash", 12.5, "12.5 s"}, {"None", NAN}, {"Endless", INFINITY}, {"Back", -2}, {"", 0}}}});
    charts.push_back({"No bars", report::BarChart{}});
    charts.push_back(
        {"One group", report::Comparison{
                          "Frequency (Hz)", {{"Only", 1e7, {NAN, INFINITY}}}, {}, {{"Limit", 1e7 + 0.001}}}});
    return charts;
}

}  // namespace calstation::test
