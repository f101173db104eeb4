// How a unit's measurements move over its runs, and when they will leave their limits.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/core/utc.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/page_links.hpp"
#include "station/quality/studies.hpp"
#include "station/quality/unit_trend.hpp"

namespace calstation {
namespace {

constexpr double days_per_year = 365.25;

double drift_per_year(const UnitTrend& trend) {
    return trend.drift ? days_per_year * trend.drift->slope : NAN;
}

void fit_trend(UnitTrend& trend) {
    if (trend.days.back() - trend.days.front() < 1) return;
    const auto& limits = trend.latest.limits;
    trend.drift = project_drift(trend.days, trend.values, limits.min, limits.max);
    const auto leaves = trend.drift->leaves;
    if (leaves && *leaves < trend.days.back() + 100 * days_per_year)
        trend.leaves_tolerance =
            stored_time(std::max(*leaves, trend.days.front()) * seconds_in_a_day).substr(0, 10);
}

bool leaves_sooner(const UnitTrend& first, const UnitTrend& second) {
    if (first.is_outside_limits() != second.is_outside_limits()) return first.is_outside_limits();
    if (!first.leaves_tolerance) return false;
    return !second.leaves_tolerance || *first.leaves_tolerance < *second.leaves_tolerance;
}

void add_to_trend(UnitTrend& trend, const RunRow& run, const ResultRow& result, double value) {
    const double day = std::floor(utc_seconds(run.started)) / seconds_in_a_day;
    trend.procedure = run.procedure;
    trend.step = result.step;
    if (!run.unit.part.empty()) trend.part = run.unit.part;
    trend.latest = {.name = result.name, .value = value, .unit = result.unit};
    trend.latest.limits.min = result.min;
    trend.latest.limits.max = result.max;
    trend.latest.limits.equals = result.equals;
    trend.latest_run = run.id;
    if (result.verdict == Verdict::fail) trend.failed.push_back(trend.values.size());
    trend.days.push_back(day);
    trend.values.push_back(value);
    const auto* period = trend.periods.empty() ? nullptr : &trend.periods.back();
    if (period == nullptr || period->min != result.min || period->max != result.max ||
        period->version != run.version)
        trend.periods.push_back({day, result.min, result.max, run.version});
}

/// Two parts may have one serial number. But a run that names no part is of the only part that is named.
bool has_several_parts(Results& results, const RunFilter& filter) {
    std::set<std::string> parts;
    for (const auto& run : results.runs(filter)) {
        if (!run.unit.part.empty()) parts.insert(run.unit.part);
    }
    return parts.size() > 1;
}

/// Each says what tells it from the others of its step and name.
void give_trends_titles(std::vector<UnitTrend>& trends, bool is_by_part) {
    std::map<std::pair<std::string, std::string>, std::vector<const UnitTrend*>> namesakes;
    for (const auto& trend : trends) namesakes[{trend.step, trend.latest.name}].push_back(&trend);
    for (auto& trend : trends) {
        const auto differs = [&](auto member) {
            return std::ranges::any_of(
                namesakes.at({trend.step, trend.latest.name}),
                [&](const UnitTrend* other) { return member(*other) != member(trend); });
        };
        trend.title = fmt::format("{}: {}", trend.step, trend.latest.name);
        if (differs([](const UnitTrend& each) { return each.latest.unit; }) && !trend.latest.unit.empty())
            trend.title += fmt::format(" in {}", trend.latest.unit);
        if (differs([](const UnitTrend& each) { return each.procedure; }))
            trend.title += fmt::format(", by {}", trend.procedure);
        if (is_by_part && !trend.part.empty()) trend.title += fmt::format(", part {}", trend.part);
    }
}

/// The one that leaves its tolerance soonest comes first.
std::vector<UnitTrend> trends_in(Results& results, RunFilter filter, const std::string& name) {
    filter.limit = -1;
    const bool is_by_part = has_several_parts(results, filter);
    std::map<std::array<std::string, 5>, UnitTrend> by_measurement;
    results.for_each_run(
        filter, Attempts::all, {.name = name}, [&](const RunRow& run, const std::vector<ResultRow>& rows) {
            // A run that was cut short after the unit had failed is an attempt too.
            const bool has_judged =
                run.attempt > 0 || run.verdict == Verdict::pass || run.verdict == Verdict::fail;
            if (run.mocked || !has_judged) return;
            for (const auto& row : rows) {
                const auto* value = std::get_if<double>(&row.value);
                const bool has_limits =
                    row.min || row.max || !std::holds_alternative<std::monostate>(row.equals);
                if (value == nullptr || !is_reading(*value) || (name.empty() && !has_limits)) continue;
                auto& trend = by_measurement[{run.procedure, row.step, row.name, row.unit,
                                              is_by_part ? run.unit.part : ""}];
                add_to_trend(trend, run, row, *value);
            }
        });
    std::vector<UnitTrend> trends;
    trends.reserve(by_measurement.size());
    for (auto& [key, trend] : by_measurement) {
        fit_trend(trend);
        trends.push_back(std::move(trend));
    }
    give_trends_titles(trends, is_by_part);
    std::ranges::stable_sort(trends, leaves_sooner);
    return trends;
}

Json trend_json(const UnitTrend& trend) {
    std::vector<std::string> times;
    times.reserve(trend.days.size());
    for (const double day : trend.days) times.push_back(stored_time(std::round(day * seconds_in_a_day)));
    return {{"procedure", trend.procedure},
            {"step", trend.step},
            {"name", trend.latest.name},
            {"part", trend.part},
            {"unit", trend.latest.unit},
            {"values", trend.values},
            {"times", times},
            {"drift_per_year", drift_per_year(trend)},
            {"significant", trend.drift && trend.drift->is_significant},
            {"outside_limits", trend.is_outside_limits()},
            {"leaves_tolerance", trend.leaves_tolerance ? Json(*trend.leaves_tolerance) : Json()}};
}

std::string forecast_of(const UnitTrend& trend) {
    if (trend.is_outside_limits()) return "already outside its limits";
    if (!trend.drift) return "needs runs a day apart";
    if (!trend.leaves_tolerance) return "not in sight";
    if (!trend.drift->is_significant) return *trend.leaves_tolerance + " (may be scatter)";
    return *trend.leaves_tolerance;
}

report::Row trend_row(const UnitTrend& trend, const RunFilter& filter) {
    const auto& measurement = trend.latest;
    const auto latest = with_unit(format_number(trend.values.back()), measurement.unit);
    auto limits = show(measurement).limits;
    if (!limits.empty()) limits = with_unit(limits, measurement.unit);
    std::string yearly;
    if (trend.drift) yearly = with_unit(format_number(drift_per_year(trend), 3), measurement.unit);
    auto row = row_of(
        {trend.title, std::to_string(trend.values.size()), latest, limits, yearly, forecast_of(trend)});
    row.fields[1].link = page_link("unit", RunFilter{.serial = filter.serial, .simulated = filter.simulated});
    row.fields[2].link = page_link("run", PageParameters{{"id", trend.latest_run}});
    return row;
}

}  // namespace

Study drift_study(Results& results, const RunFilter& filter, const std::string& name) {
    constexpr std::size_t most_charts = 6;
    const auto trends = trends_in(results, filter, name);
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
    grid.rows.reserve(trends.size());
    for (const auto& trend : trends) {
        study.json()["measurements"].push_back(trend_json(trend));
        grid.rows.push_back(trend_row(trend, filter));
    }
    study.add(grid);
    for (std::size_t i = 0; i < std::min(most_charts, trends.size()); ++i) {
        if (trends[i].values.size() > 1) study.add(drift_chart(trends[i]));
    }
    return study;
}

}  // namespace calstation
