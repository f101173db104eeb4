// How a unit's measurements move over its runs, and when they will leave their limits.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"

namespace calstation {
namespace {

constexpr double days_per_year = 365.25;

/// The days since 1970 of a time such as "2030-01-31T23:59:59.123Z".
double day_of(const std::string& utc) {
    const auto part = [&](std::size_t at, std::size_t size) { return std::stoi(utc.substr(at, size)); };
    const std::chrono::sys_days date = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
    const int seconds = 3600 * part(11, 2) + 60 * part(14, 2) + part(17, 2);
    return static_cast<double>(date.time_since_epoch().count()) + seconds / 86400.0;
}

std::string date_of(double day) {
    const std::chrono::year_month_day date = std::chrono::sys_days(std::chrono::days(static_cast<long>(day)));
    return fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
}

/// One measurement of one unit over its runs, with the line through it.
struct Trend {
    const StoredMeasurement* latest = nullptr;
    std::vector<double> days;
    std::vector<double> values;
    std::optional<Drift> drift;                   ///< none unless the runs span a day
    std::optional<std::string> leaves_tolerance;  ///< the date; none if that is not within a century

    std::string title() const { return latest->step + ": " + latest->measurement.name; }
    double drift_per_year() const { return drift ? days_per_year * drift->slope : NAN; }
};

void fit_trend(Trend& trend) {
    if (trend.days.back() - trend.days.front() < 1) return;
    const auto& limits = trend.latest->measurement.limits;
    trend.drift = project_drift(trend.days, trend.values, limits.min, limits.max);
    const auto leaves = trend.drift->leaves;
    if (leaves && *leaves < trend.days.back() + 100 * days_per_year)
        trend.leaves_tolerance = date_of(std::max(*leaves, trend.days.front()));
}

bool leaves_sooner(const Trend& first, const Trend& second) {
    if (!first.leaves_tolerance) return false;
    return !second.leaves_tolerance || *first.leaves_tolerance < *second.leaves_tolerance;
}

/// The one that leaves its tolerance soonest comes first.
std::vector<Trend> trends_in(const std::vector<StoredMeasurement>& results, bool only_with_limits) {
    std::map<std::array<std::string, 4>, Trend> by_measurement;
    for (const auto& result : results) {
        const auto& measurement = result.measurement;
        const auto* value = std::get_if<double>(&measurement.value);
        if (value == nullptr || (only_with_limits && !measurement.limits.any())) continue;
        auto& trend = by_measurement[{result.run.procedure, result.step, measurement.name, measurement.unit}];
        trend.latest = &result;
        trend.days.push_back(day_of(result.run.started));
        trend.values.push_back(*value);
    }
    std::vector<Trend> trends;
    for (auto& [key, trend] : by_measurement) {
        fit_trend(trend);
        trends.push_back(std::move(trend));
    }
    std::ranges::stable_sort(trends, leaves_sooner);
    return trends;
}

report::Figure trend_figure(const Trend& trend) {
    const auto& measurement = trend.latest->measurement;
    const double first_day = trend.days.front();
    Trace points{"measured", "points", trend.days, trend.values};
    for (double& day : points.x) day -= first_day;

    // The line goes on to where it meets a limit, but not so far that the points are crowded together.
    const double last = points.x.back();
    double end = last;
    if (trend.leaves_tolerance) end = std::clamp(trend.drift->leaves.value() - first_day, last, 5 * last);

    Panel panel{axis_label(measurement.name, measurement.unit), {points}};
    if (const auto& drift = trend.drift) {
        const double at_start = drift->level - drift->slope * last;
        const double at_end = drift->level + drift->slope * (end - last);
        panel.traces.push_back({"trend", "reference", {0, end}, {at_start, at_end}});
    }
    for (const auto& limit : {measurement.limits.min, measurement.limits.max}) {
        if (limit) panel.traces.push_back({"limit", "limit", {0, end}, {*limit, *limit}});
    }
    return {measurement.name, {"Days since " + date_of(first_day), false, {panel}}};
}

Json trend_json(const Trend& trend) {
    const auto& [run, step, measurement] = *trend.latest;
    return {{"procedure", run.procedure},
            {"step", step},
            {"name", measurement.name},
            {"unit", measurement.unit},
            {"values", trend.values},
            {"drift_per_year", trend.drift_per_year()},
            {"significant", trend.drift && trend.drift->is_significant},
            {"leaves_tolerance", trend.leaves_tolerance ? Json(*trend.leaves_tolerance) : Json()}};
}

std::string forecast_of(const Trend& trend) {
    if (!trend.drift) return "needs runs a day apart";
    if (!trend.leaves_tolerance) return "not in sight";
    if (!trend.drift->is_significant) return *trend.leaves_tolerance + " (may be scatter)";
    return *trend.leaves_tolerance;
}

report::Row trend_row(const Trend& trend) {
    const auto& measurement = trend.latest->measurement;
    const auto latest = with_unit(format_number(trend.values.back()), measurement.unit);
    std::string yearly;
    if (trend.drift) yearly = with_unit(format_number(trend.drift_per_year(), 3), measurement.unit);
    return row_of({trend.title(), std::to_string(trend.values.size()), latest, show(measurement).limits,
                   yearly, forecast_of(trend)});
}

}  // namespace

Study drift_study(Store& store, const RunFilter& filter, const std::string& name) {
    constexpr std::size_t most_figures = 6;
    const auto results = store.results(filter, name);
    const auto trends = trends_in(results, name.empty());
    if (trends.empty())
        fail(Cause::input, "no run of the unit '{}' that passed or failed has {}", filter.serial,
             name.empty() ? "a number with limits" : "the number '" + name + "'");

    auto study = begin_study("Drift of " + filter.serial, filter);
    report::Grid grid{{{"Measurement"},
                       {"Points", true},
                       {"Latest", true},
                       {"Limits", true},
                       {"Drift a year", true},
                       {"Leaves tolerance"}}};
    for (const auto& trend : trends) {
        study.json()["measurements"].push_back(trend_json(trend));
        grid.rows.push_back(trend_row(trend));
    }
    study.add(grid);
    for (std::size_t i = 0; i < std::min(most_figures, trends.size()); ++i) {
        if (trends[i].values.size() < 2) continue;
        study.add(report::Heading{trends[i].title(), 2});
        study.add(trend_figure(trends[i]));
    }
    return study;
}

}  // namespace calstation
