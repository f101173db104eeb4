// Drift, due dates and recall, as studies.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/studies.hpp"

namespace calstation {

namespace {

using namespace report;

double day_of(const std::string& utc) {
    const auto part = [&](std::size_t at, std::size_t size) { return std::stoi(utc.substr(at, size)); };
    const std::chrono::sys_days date = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
    return static_cast<double>(date.time_since_epoch().count()) +
           (3600 * part(11, 2) + 60 * part(14, 2) + part(17, 2)) / 86400.0;
}

std::string date_of(double day) {
    const std::chrono::year_month_day date = std::chrono::sys_days(std::chrono::days(static_cast<long>(day)));
    return fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
}

struct Trend {
    const Result* latest = nullptr;
    std::vector<double> days;
    std::vector<double> values;
    std::optional<Drift> drift;
    std::string leaves;
};

Figure figure_of(const Trend& trend) {
    const auto& measurement = trend.latest->measurement;
    Trace points{"measured", "points", trend.days, trend.values};
    for (double& day : points.x) day -= trend.days[0];
    const double last = points.x.back();
    const std::vector ends = {
        0, trend.leaves.empty() ? last
                                : std::clamp(trend.drift->leaves.value() - trend.days[0], last, 5 * last)};
    Panel panel{measurement.unit.empty() ? measurement.name
                                         : measurement.name + " (" + unit_symbol(measurement.unit) + ")",
                {points}};
    if (const auto& drift = trend.drift)
        panel.traces.push_back(
            {"trend",
             "reference",
             ends,
             {drift->level - drift->slope * last, drift->level + drift->slope * (ends[1] - last)}});
    for (const auto& limit : {measurement.limits.min, measurement.limits.max}) {
        if (limit) panel.traces.push_back({"limit", "limit", ends, {*limit, *limit}});
    }
    return {measurement.name, {"Days since " + date_of(trend.days[0]), false, {panel}}};
}

std::vector<Trend> trends_in(const std::vector<Result>& results, bool only_with_limits) {
    std::map<std::array<std::string, 4>, Trend> by_place;
    for (const auto& each : results) {
        const auto* value = std::get_if<double>(&each.measurement.value);
        if (value == nullptr || (only_with_limits && !each.measurement.limits.any())) continue;
        auto& trend = by_place[{each.run.procedure, each.step, each.measurement.name, each.measurement.unit}];
        trend.latest = &each;
        trend.days.push_back(day_of(each.run.started));
        trend.values.push_back(*value);
    }
    std::vector<Trend> trends;
    for (auto& [place, trend] : by_place) {
        const auto& limits = trend.latest->measurement.limits;
        if (trend.days.back() - trend.days[0] >= 1)
            trend.drift = project_drift(trend.days, trend.values, limits.min, limits.max);
        if (trend.drift && trend.drift->leaves && *trend.drift->leaves < trend.days.back() + 36525)
            trend.leaves = date_of(std::max(*trend.drift->leaves, trend.days[0]));
        trends.push_back(std::move(trend));
    }
    std::ranges::stable_sort(trends, {},
                             [](const Trend& each) { return each.leaves.empty() ? "~" : each.leaves; });
    return trends;
}

bool is_named(const InstrumentInfo& instrument, const std::string& standard) {
    auto names = split(instrument.identity, ',');
    names.insert(names.end(),
                 {instrument.serial, instrument.certificate, instrument.identity, instrument.role});
    return !instrument.under_test && std::ranges::any_of(names, [&](const std::string& each) {
        return lower(trim(each)) == lower(standard);
    });
}

/// The start of its last run that passed and left a calibration; before its last failure, if it has failed.
std::string last_good_calibration(const std::vector<Reliance>& runs, const std::string& serial) {
    std::string good;
    std::optional<std::string> before_failure;
    for (const auto& each : runs) {
        if (lower(each.run.serial) != lower(serial)) continue;
        if (each.run.verdict == Verdict::pass && each.left_calibration) good = each.run.started;
        if (each.run.verdict == Verdict::fail) before_failure = good;
    }
    return before_failure.value_or(good);
}

}  // namespace

Study drift_study(Store& store, const RunFilter& filter, const std::string& name) {
    constexpr std::size_t most_figures = 6;
    auto study = begin_study("Drift of " + filter.serial, filter);
    const auto results = store.results(filter, name);
    const auto trends = trends_in(results, name.empty());
    if (trends.empty())
        fail(Cause::input, "no run of the unit '{}' that passed or failed has {}", filter.serial,
             name.empty() ? "a number with limits" : "the number '" + name + "'");
    Grid grid{{{"Measurement"},
               {"Points", true},
               {"Latest", true},
               {"Limits", true},
               {"Drift a year", true},
               {"Leaves tolerance"}}};
    for (const auto& trend : trends) {
        const auto& [run, step, measurement] = *trend.latest;
        const double yearly = trend.drift ? 365.25 * trend.drift->slope : NAN;
        const bool is_significant = trend.drift && trend.drift->is_significant;
        study.json["measurements"].push_back(
            {{"procedure", run.procedure},
             {"step", step},
             {"name", measurement.name},
             {"unit", measurement.unit},
             {"values", trend.values},
             {"drift_per_year", yearly},
             {"significant", is_significant},
             {"leaves_tolerance", trend.leaves.empty() ? Json() : Json(trend.leaves)}});
        grid.rows.push_back(
            row_of({step + ": " + measurement.name, std::to_string(trend.values.size()),
                    with_unit(format_number(trend.values.back()), measurement.unit), show(measurement).limits,
                    trend.drift ? with_unit(format_number(yearly, 3), measurement.unit) : "",
                    !trend.drift           ? "needs runs a day apart"
                    : trend.leaves.empty() ? "not in sight"
                                           : trend.leaves + (is_significant ? "" : " (may be scatter)")}));
    }
    auto& blocks = study.document.blocks;
    blocks.emplace_back(grid);
    for (std::size_t i = 0; i < std::min(most_figures, trends.size()); ++i) {
        if (trends[i].values.size() > 1)
            blocks.insert(blocks.end(), {Heading{grid.rows[i].fields[0].text, 2}, figure_of(trends[i])});
    }
    return study;
}

Study due_study(Store& store, const RunFilter& filter, long days) {
    std::map<std::string, const Reliance*> latest;
    std::set<std::string> units;
    const auto runs = store.reliances(filter);
    for (const auto& each : runs) {
        if (each.left_calibration) units.insert(each.run.serial);
        for (const auto& instrument : each.instruments) latest[each.fixture + "\n" + instrument.role] = &each;
    }
    std::set<std::array<std::string, 4>> entries;  // due, item, what, any failure
    for (const auto& serial : units) {
        for (const auto& [calibration, run, failed] : store.calibrations(serial, filter.simulated == true))
            if (!calibration.due.empty() || !failed.empty())
                entries.insert({calibration.due, serial, calibration.name, failed});
    }
    for (const auto& [place, run] : latest) {
        for (const auto& each : run->instruments) {
            if (place.ends_with("\n" + each.role) && !each.due.empty() && !units.contains(each.serial))
                entries.insert({each.due, each.serial.empty() ? each.identity : each.serial,
                                fmt::format("{} of {}", each.role, run->fixture), ""});
        }
    }
    auto study = begin_study("Calibrations that are due", filter);
    study.json["items"] = Json::array();
    Grid grid{{{"Due"}, {"Item"}, {"Calibration"}, {"State"}}};
    for (const auto& [due, item, what, failed] : entries) {
        if (due > date_in_days(days) && failed.empty()) continue;
        const std::string state = !failed.empty()         ? "failed since"
                                  : due < date_in_days(0) ? "overdue"
                                                          : "valid";
        study.json["items"].push_back(
            {{"due", due}, {"item", item}, {"calibration", what}, {"state", state}});
        grid.rows.push_back(row_of({due, item, what, state}));
        if (state != "valid") grid.rows.back().fields.back().verdict = Verdict::fail;
    }
    grid.rows.empty() ? study.document.blocks.emplace_back(Paragraph{"Nothing is due."})
                      : study.document.blocks.emplace_back(grid);
    return study;
}

Study recall_study(Store& store, const RunFilter& filter, const std::string& standard) {
    const auto runs = store.reliances({.until = filter.until, .simulated = filter.simulated});
    const auto since = filter.since.empty() ? last_good_calibration(runs, standard) : filter.since;
    auto study = begin_study("Results that relied on " + standard, filter);
    study.json.update({{"since", since}, {"runs", Json::array()}});
    Grid grid{
        {{"Run"}, {"Started"}, {"Procedure"}, {"Unit"}, {"Verdict"}, {"Relied on it"}, {"Certificates"}}};
    std::set<std::string> tainted;  // "run 1234abcd", as records cite a calibration
    bool is_known = false;
    for (const auto& [run, fixture, instruments, standards, certificates, left_calibration] : runs) {
        std::string how;
        auto cited = standards;
        for (const auto& each : instruments) {
            if (is_named(each, standard)) how = "as " + each.role;
            if (!each.under_test) cited.push_back(each.certificate);
        }
        if (lower(join(standards)).find(" of " + lower(standard) + " (run ") != std::string::npos)
            how = "by its calibration";
        is_known = is_known || !how.empty() || lower(run.serial) == lower(standard);
        for (const auto& text : cited) {
            for (auto at = text.find("run "); how.empty() && at != std::string::npos;
                 at = text.find("run ", at + 1)) {
                if (const auto other = text.substr(at, 4 + short_id(run.id).size()); tainted.contains(other))
                    how = "through " + other;
            }
        }
        if (how.empty() || run.started < since) continue;
        if (left_calibration) tainted.insert("run " + short_id(run.id));
        study.json["runs"].push_back({{"id", run.id},
                                      {"started", run.started},
                                      {"procedure", run.procedure},
                                      {"serial", run.serial},
                                      {"verdict", to_string(run.verdict)},
                                      {"how", how},
                                      {"certificates", certificates}});
        grid.rows.push_back(row_of({short_id(run.id), readable_time(run.started), run.procedure, run.serial,
                                    verdict_word(run.verdict), how, certificates}));
    }
    if (!is_known)
        fail(Cause::input,
             "no run knows a standard '{}'; give its serial number, its certificate or its role", standard);
    study.document.blocks.emplace_back(Paragraph{fmt::format(
        "{} {}.", counted(grid.rows.size(), "run"),
        since.empty() ? "in all, for the store has no good calibration of it; --since narrows that"
                      : "since " + readable_time(since))});
    if (!grid.rows.empty()) study.document.blocks.emplace_back(grid);
    return study;
}

}  // namespace calstation
