// The p chart: first-pass yield against time, for each procedure and part.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>

#include "station/core/text.hpp"
#include "station/core/utc.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/procedure_changes.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_p_charts = 4;
constexpr std::size_t most_marks_on_a_p_chart = 6;
constexpr std::size_t most_periods_in_view = 10;
constexpr std::size_t most_periods_folded = 400;

/// One point of a p chart.
struct PeriodYield {
    std::string period;  ///< as `Results` names it
    std::size_t units = 0;
    std::size_t passed = 0;
    Bounds limits;

    double share() const { return share_of(passed, units).value_or(0); }
    // The limits are shares of whole units, so half a unit keeps rounding out of the comparison.
    bool is_low() const {
        return static_cast<double>(passed) + 0.5 < limits.low * static_cast<double>(units);
    }
    bool is_high() const {
        return static_cast<double>(passed) - 0.5 > limits.high * static_cast<double>(units);
    }
    bool signals() const { return is_low() || is_high(); }
};

/// The p chart of one procedure and part.
struct YieldCourse {
    std::string procedure;
    std::string part;
    YieldCounts all;
    std::vector<PeriodYield> points;
    std::vector<ProcedureChange> changes;

    double centre() const { return share_of(all.passed_first, all.units).value_or(0); }
};

/// The longest period that still gives a chart a fair number of points.
RunField period_for_span(const YieldCounts& all) {
    if (all.runs == 0) return RunField::day;
    const double days = (utc_seconds(all.last_started) - utc_seconds(all.first_started)) / seconds_in_a_day;
    if (days <= 2) return RunField::hour;
    if (days <= 62) return RunField::day;
    return days <= 62 * 7 ? RunField::week : RunField::month;
}

/// The week or month that a day lies in. Hours and days stay as they are.
std::string period_around(const std::string& day, RunField period) {
    if (period == RunField::month) return day.substr(0, 7);
    if (period != RunField::week) return day;
    constexpr double monday_before_1970 = -3 * seconds_in_a_day;
    const double start = utc_seconds(day);
    return stored_time(start - std::fmod(start - monday_before_1970, 7 * seconds_in_a_day)).substr(0, 10);
}

double end_of_period(const std::string& name, RunField period) {
    const double start = utc_seconds(name);
    if (period == RunField::hour) return start + 3600;
    if (period == RunField::day) return start + seconds_in_a_day;
    if (period == RunField::week) return start + 7 * seconds_in_a_day;
    return utc_seconds(stored_time(start + 32 * seconds_in_a_day).substr(0, 7));
}

/// `groups` are in the order of their procedure, part, and hour or day. The course with most units is first.
std::vector<YieldCourse> yield_courses(const std::vector<YieldCounts>& groups, RunField period,
                                       const std::vector<ProcedureChange>& changes) {
    std::vector<YieldCourse> courses;
    for (const auto& group : groups) {
        if (group.units == 0) continue;
        if (courses.empty() || courses.back().procedure != group.keys[0] ||
            courses.back().part != group.keys[1])
            courses.push_back({.procedure = group.keys[0], .part = group.keys[1]});
        add_counts(courses.back().all, group);
        auto& points = courses.back().points;
        const auto name = period_around(group.keys[2], period);
        if (points.empty() || points.back().period != name) points.push_back({name});
        points.back().units += group.units;
        points.back().passed += group.passed_first;
    }
    for (auto& course : courses) {
        for (auto& point : course.points) point.limits = exact_p_chart_limits(course.centre(), point.units);
        course.changes = changes_for(changes, course.procedure, course.part);
        std::erase_if(course.changes, [&](const ProcedureChange& change) {
            return change.started < course.all.first_started || change.started > course.all.last_started;
        });
    }
    std::ranges::stable_sort(courses, std::greater(), [](const YieldCourse& each) { return each.all.units; });
    return courses;
}

std::string p_chart_signal(const PeriodYield& point) {
    if (point.is_low()) return "below";
    return point.is_high() ? "above" : "";
}

Json yield_course_json(const YieldCourse& course) {
    Json json = {{"procedure", course.procedure},
                 {"part", course.part},
                 {"centre", course.centre()},
                 {"points", Json::array()},
                 {"changes", Json::array()}};
    for (const auto& point : course.points) {
        json["points"].push_back({{"period", point.period},
                                  {"units", point.units},
                                  {"passed_first", point.passed},
                                  {"first_pass_yield", point.share()},
                                  {"lcl", point.limits.low},
                                  {"ucl", point.limits.high},
                                  {"signal", point.signals() ? Json(p_chart_signal(point)) : Json()}});
    }
    for (const auto& change : course.changes) json["changes"].push_back(procedure_change_json(change));
    return json;
}

report::Chart p_chart_of(const YieldCourse& course, RunField period) {
    using Series = report::SeriesChart::Series;
    Series yields{"first-pass yield", Series::Style::line_and_points};
    Series signals{"below the lower limit", Series::Style::signals};
    Series lower_limit{"control limits", Series::Style::control_limit};
    Series upper_limit = lower_limit;
    const auto add = [](Series& series, double time, double share) {
        series.x.push_back(time);
        series.y.push_back(100 * share);
    };
    for (const auto& point : course.points) {
        const double start = utc_seconds(point.period);
        const double end = end_of_period(point.period, period);
        add(yields, (start + end) / 2, point.share());
        if (point.is_low()) add(signals, (start + end) / 2, point.share());
        if (!lower_limit.x.empty() && lower_limit.x.back() < start) {  // nothing was tested in between
            add(lower_limit, start, std::numeric_limits<double>::quiet_NaN());
            add(upper_limit, start, std::numeric_limits<double>::quiet_NaN());
        }
        for (const double time : {start, end}) {
            add(lower_limit, time, point.limits.low);
            add(upper_limit, time, point.limits.high);
        }
    }
    Series centre{"mean, " + share_in_percent(course.centre()), Series::Style::reference};
    add(centre, lower_limit.x.front(), course.centre());
    add(centre, lower_limit.x.back(), course.centre());

    report::SeriesChart chart{
        .x_label = "Time (UTC)",
        .x_axis = report::SeriesChart::Axis::time,
        .panels = {{"First-pass yield (%)", {lower_limit, upper_limit, centre, yields}}}};
    if (!signals.x.empty()) chart.panels[0].series.push_back(signals);
    const auto& name = described(period).name;
    auto caption = fmt::format("The limits are wider where the {} had fewer units.", name);
    if (const auto better = std::ranges::count_if(course.points, &PeriodYield::is_high); better > 0)
        caption += fmt::format(" Better than usual, above the upper limit: {}.",
                               counted(static_cast<std::size_t>(better), name));
    const auto unmarked = course.changes.size() - std::min(course.changes.size(), most_marks_on_a_p_chart);
    for (auto i = unmarked; i < course.changes.size(); ++i)
        chart.marks.push_back({change_in_brief(course.changes[i]), utc_seconds(course.changes[i].started)});
    if (unmarked > 0)
        caption += fmt::format(" Of {} changes of limits or version, the latest {} are marked.",
                               course.changes.size(), chart.marks.size());
    return {fmt::format("p chart of {}, by {}", procedure_and_part(course.procedure, course.part), name),
            chart, caption};
}

/// At most `most` of the points: the latest that signal, and then the latest others.
std::vector<PeriodYield> points_to_list(std::vector<PeriodYield> points, std::size_t most) {
    std::ranges::reverse(points);
    std::ranges::stable_partition(points, &PeriodYield::signals);
    points.resize(std::min(points.size(), most));
    std::ranges::sort(points, {}, &PeriodYield::period);
    return points;
}

report::Grid p_chart_grid(const std::vector<PeriodYield>& points, RunField period, const StudyScope& scope) {
    report::Grid grid{{{period == RunField::week ? "Week from" : described(period).label},
                       {"Units", true},
                       {"Failed", true},
                       {"First-pass yield", true},
                       {"Lower limit", true},
                       {"Upper limit", true},
                       {"Signal"}}};
    for (const auto& point : points) {
        const auto& name = point.period;
        auto row = row_of(
            {period == RunField::hour ? fmt::format("{} {}:00", name.substr(0, 10), name.substr(11)) : name,
             std::to_string(point.units), std::to_string(point.units - point.passed),
             share_in_percent(point.share()), share_in_percent(point.limits.low),
             share_in_percent(point.limits.high), p_chart_signal(point)});
        row.fields.front().link = link_in_scope("yield", narrowed_scope(scope, {period}, {name}));
        row.fields.back().stands_out = point.is_low();
        grid.rows.push_back(std::move(row));
    }
    return grid;
}

void add_yield_course(Study& study, const YieldCourse& course, RunField period, const StudyScope& whole) {
    const auto scope =
        narrowed_scope(whole, {RunField::procedure, RunField::part}, {course.procedure, course.part});
    const auto periods = counted(course.points.size(), described(period).name);
    const bool is_cut = course.points.size() > most_periods_in_view;
    study.add(report::Heading{"Yield over time: " + procedure_and_part(course.procedure, course.part)});
    study.add(p_chart_of(course, period));
    study.add(
        report::Paragraph{fmt::format("{} of {} beyond the limits around the mean of {}.{}",
                                      std::ranges::count_if(course.points, &PeriodYield::signals), periods,
                                      share_in_percent(course.centre()),
                                      is_cut ? " The table has those first, and then the latest." : "")});
    study.add(p_chart_grid(points_to_list(course.points, most_periods_in_view), period, scope));
    if (!is_cut) return;
    const auto listed = points_to_list(course.points, most_periods_folded);
    study.add(report::Folded{listed.size() == course.points.size()
                                 ? "All " + periods
                                 : fmt::format("{} of {}", listed.size(), periods),
                             p_chart_grid(listed, period, scope)});
}

}  // namespace

void add_yield_over_time(Study& study, Results& results, const StudyScope& scope) {
    const auto ask = [&](RunField period) {
        return results.yields(scope.filter, {RunField::procedure, RunField::part, period});
    };
    const auto chosen = std::ranges::find_if(scope.by, is_period);
    const bool is_chosen = chosen != scope.by.end();
    // Days add up to weeks and months, so only a short span needs a second question.
    auto groups = ask(is_chosen && *chosen == RunField::hour ? RunField::hour : RunField::day);
    YieldCounts all;
    for (const auto& group : groups) add_counts(all, group);
    const auto period = is_chosen ? *chosen : period_for_span(all);
    if (!is_chosen && period == RunField::hour) groups = ask(period);

    auto courses = yield_courses(groups, period, changes_during(results, scope.filter, groups));
    auto& json =
        study.json()["yield_over_time"] = {{"period", described(period).name}, {"charts", Json::array()}};
    for (const auto& course : courses) json["charts"].push_back(yield_course_json(course));

    std::erase_if(courses, [&](const YieldCourse& course) {
        return course.points.size() < 2 || (!is_chosen && course.all.units < enough_units_for_a_yield);
    });
    for (std::size_t i = 0; i < std::min(courses.size(), most_p_charts); ++i)
        add_yield_course(study, courses[i], period, scope);
    if (courses.size() > most_p_charts)
        study.add(report::Paragraph{fmt::format(
            "Those are the {} with most units, of {} procedures and parts. Choose another to see its "
            "yield over time.",
            most_p_charts, courses.size())});
}

}  // namespace calstation
