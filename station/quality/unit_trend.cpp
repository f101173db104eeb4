#include "station/quality/unit_trend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "station/core/utc.hpp"
#include "station/quality/formatting.hpp"

namespace calstation {
namespace {

using DriftSeries = report::SeriesChart::Series;

void add_on_day(DriftSeries& series, double day, double value) {
    series.x.push_back(day * seconds_in_a_day);
    series.y.push_back(value);
}

DriftSeries limit_over_periods(const UnitTrend& trend, std::optional<double> UnitTrend::Period::*limit,
                               double last_day) {
    DriftSeries series{"Limit", DriftSeries::Style::limit};
    for (std::size_t i = 0; i < trend.periods.size(); ++i) {
        const double value = (trend.periods[i].*limit).value_or(NAN);
        add_on_day(series, trend.periods[i].first_day, value);
        add_on_day(series, i + 1 < trend.periods.size() ? trend.periods[i + 1].first_day : last_day, value);
    }
    return series;
}

/// Only the latest few, since limits that a procedure works out may differ in every run.
std::vector<report::Mark> marks_between_periods(const std::vector<UnitTrend::Period>& periods) {
    constexpr std::size_t most = 6;
    std::vector<report::Mark> marks;
    for (std::size_t i = std::max(periods.size(), most + 1) - most; i < periods.size(); ++i) {
        const auto& before = periods[i - 1];
        const auto& after = periods[i];
        std::string label = before.min != after.min || before.max != after.max ? "New limits" : "";
        if (before.version != after.version) {
            label += label.empty() ? "Version " : ", version ";
            label += after.version.empty() ? "unnamed" : after.version;
        }
        marks.push_back({label, after.first_day * seconds_in_a_day});
    }
    return marks;
}

std::string drift_caption(const UnitTrend& trend) {
    if (trend.is_outside_limits()) return "The latest value is outside its limits.";
    if (!trend.drift) return "A line needs runs that are a day apart.";
    const std::string doubt = trend.drift->is_significant ? "" : " Its slope may be no more than scatter.";
    if (!trend.leaves_tolerance) return "The line meets no limit within a century." + doubt;
    return fmt::format("The line meets the {}limit on {}.{}", trend.periods.size() > 1 ? "latest " : "",
                       *trend.leaves_tolerance, doubt);
}

}  // namespace

bool UnitTrend::is_outside_limits() const {
    const auto& limits = latest.limits;
    return (limits.min && values.back() < *limits.min) || (limits.max && values.back() > *limits.max);
}

report::Chart drift_chart(const UnitTrend& trend) {
    using Style = DriftSeries::Style;
    const double first = trend.days.front();
    const double last = trend.days.back();
    report::SeriesChart chart{.x_label = "Date (UTC)",
                              .x_axis = report::SeriesChart::Axis::time,
                              .marks = marks_between_periods(trend.periods)};

    DriftSeries measured{"Measured", Style::points};
    for (std::size_t i = 0; i < trend.days.size(); ++i) add_on_day(measured, trend.days[i], trend.values[i]);
    DriftSeries failed{"Failed", Style::signals};
    for (const auto i : trend.failed) add_on_day(failed, trend.days[i], trend.values[i]);

    double end = last;
    DriftSeries line{"Trend", Style::reference};
    if (const auto& drift = trend.drift) {
        if (drift->leaves && trend.leaves_tolerance) {
            // The line goes on to where it meets a limit, but not so far that the points are crowded
            // together.
            const double farthest = first + 5 * (last - first);
            end = std::clamp(*drift->leaves + 0.05 * (*drift->leaves - first), last, farthest);
            if (*drift->leaves >= first && *drift->leaves <= farthest)
                chart.marks.push_back(
                    {"Meets the limit " + *trend.leaves_tolerance, *drift->leaves * seconds_in_a_day});
        }
        for (const double day : {first, end})
            add_on_day(line, day, drift->level + drift->slope * (day - last));
    }

    report::SeriesChart::Panel panel{axis_label(trend.latest.name, trend.latest.unit)};
    for (const auto& series :
         {measured, failed, line, limit_over_periods(trend, &UnitTrend::Period::min, end),
          limit_over_periods(trend, &UnitTrend::Period::max, end)}) {
        if (std::ranges::any_of(series.y, [](double y) { return !std::isnan(y); }))
            panel.series.push_back(series);
    }
    chart.panels.push_back(std::move(panel));
    return {trend.title, std::move(chart), drift_caption(trend)};
}

}  // namespace calstation
