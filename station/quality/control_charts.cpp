// Presents the capability and the control charts of one population. capability_study.cpp works them out.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/capability_study.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/page_links.hpp"

namespace calstation {
namespace {

report::SeriesChart::Panel control_chart_panel(const ControlChart& chart, const std::string& unit) {
    using Series = report::SeriesChart::Series;
    using Style = Series::Style;
    // On a long chart the run rules signal so often by chance that their marks would hide the rest.
    const bool is_long = chart.points.size() > 200;
    Series points{"", is_long ? Style::line : Style::line_and_points, {}, chart.points};
    for (std::size_t point = 1; point <= chart.points.size(); ++point)
        points.x.push_back(static_cast<double>(point));
    const std::vector ends = {1.0, points.x.back()};
    report::SeriesChart::Panel panel{
        axis_label(chart.name, unit),
        {points,
         {"centre", Style::reference, ends, {chart.centre, chart.centre}},
         {"control limits", Style::control_limit, ends, {chart.low, chart.low}},
         {"control limits", Style::control_limit, ends, {chart.high, chart.high}}}};
    Series marked{is_long ? "beyond a control limit" : "signal", Style::signals};
    for (const auto& signal : chart.signals) {
        if (is_long && signal.rule != 1) continue;
        marked.x.push_back(static_cast<double>(signal.point));
        marked.y.push_back(chart.points[signal.point - 1]);
    }
    if (!marked.x.empty()) panel.series.push_back(marked);
    return panel;
}

report::Chart control_charts_of(const CapabilityStudy& found, const ProcessStudy& charts) {
    report::SeriesChart chart{
        found.subgroup_size > 1 ? "Subgroup" : "Value, in the order of measuring",
        report::SeriesChart::Axis::count,
        {control_chart_panel(charts.level, found.unit), control_chart_panel(charts.spread, found.unit)}};
    if (found.baseline < found.subgroups)
        chart.marks.push_back({"end of the baseline", static_cast<double>(found.baseline) + 0.5});
    const auto points = charts.level.points.size();
    auto caption = points < found.subgroups
                       ? fmt::format("The latest {} of {} values, with control limits from these alone.",
                                     points, found.count)
                       : std::string("The control limits show what the process does, not what is allowed.");
    return {"Control charts", std::move(chart), std::move(caption)};
}

/// A row for each chart and rule, however many the signals are.
report::Block run_rule_signals(const CapabilityStudy& found, const ProcessStudy& charts) {
    constexpr std::size_t most_named = 6;
    report::Grid grid{{{"Chart"}, {"Signal"}, {"Times", true}, {"At points"}}};
    if (!found.runs.empty()) grid.columns.push_back({"Latest run"});
    for (const auto* chart : {&charts.level, &charts.spread}) {
        std::map<int, std::vector<std::size_t>> by_rule;
        for (const auto& [point, rule] : chart->signals) by_rule[rule].push_back(point);
        for (const auto& [rule, points] : by_rule) {
            const auto named = std::span(points).last(std::min(points.size(), most_named));
            auto row = row_of(
                {chart->name, run_rule(rule), std::to_string(points.size()),
                 fmt::format("{}{}", named.size() < points.size() ? "… " : "", fmt::join(named, ", "))});
            if (!found.runs.empty()) {
                const auto& run = found.runs.at(points.back() - 1);
                row.fields.push_back(
                    {.text = short_id(run), .link = page_link("run", PageParameters{{"id", run}})});
            }
            grid.rows.push_back(std::move(row));
        }
    }
    if (grid.rows.empty()) return report::Paragraph{"No run rule gives a signal."};
    return grid;
}

std::string normality_text(const Normality& test) {
    return fmt::format("Shapiro-Wilk W = {:.4f}, {}", test.w,
                       test.p < 0.001 ? "p < 0.001" : fmt::format("p = {:.3f}", test.p));
}

report::Facts capability_facts(const CapabilityStudy& found) {
    const auto& sample = found.sample;
    const auto level = [&](double value) { return rounded_to_scatter(value, sample.overall); };
    const auto sigma = [&](double value) { return with_unit(format_number(value, 4), found.unit); };
    const auto index = [](const std::optional<CapabilityIndex>& each) {
        return each ? fmt::format("{} (95 %: {})", index_text(each), index_interval_text(each)) : "";
    };
    std::string values = std::to_string(found.count);
    if (found.subgroup_size > 1)
        values += fmt::format(", in {} of {}", counted(found.subgroups, "subgroup"), found.subgroup_size);
    if (found.baseline < found.subgroups)
        values += fmt::format("; the figures are of the first {}",
                              counted(found.baseline, found.subgroup_size > 1 ? "subgroup" : "value"));
    const auto& charts = found.charts;
    return report::without_blanks(
        {{{"Values", values},
          {"Mean", found.count > 0 ? with_unit(level(sample.mean), found.unit) : ""},
          {"σ within", found.subgroups > 1 ? sigma(sample.within) : ""},
          {"σ overall", found.count > 1 ? sigma(sample.overall) : ""},
          {"Control limits",
           charts ? level(charts->level.low) + " to " + with_unit(level(charts->level.high), found.unit)
                  : ""},
          {"Specification", found.min || found.max
                                ? with_unit(show({.limits = {found.min, found.max}}).limits, found.unit)
                                : ""},
          {"Cp", index(found.capability.cp)},
          {"Cpk", index(found.capability.cpk)},
          {"Pp", index(found.capability.pp)},
          {"Ppk", index(found.capability.ppk)},
          {"Normality", found.normality ? normality_text(*found.normality) : ""}}});
}

}  // namespace

void add_capability_blocks(Study& study, const CapabilityStudy& found) {
    for (const auto& caution : cautions_of(found)) study.add(report::Notice{caution.text});
    study.add(capability_facts(found));
    if (found.histogram) study.add(histogram_chart(found, *found.histogram));
    if (found.normality) study.add(normal_plot_chart(found, *found.normality));
    if (!found.charts || found.sample.overall == 0) return;
    study.add(control_charts_of(found, *found.charts));
    if (const auto left = found.count - found.subgroups * found.subgroup_size; left > 0)
        study.add(
            report::Paragraph{fmt::format("The last {} do not fill a subgroup, and are left out.", left)});
    study.add(run_rule_signals(found, *found.charts));
}

void add_control_charts(Study& study, const Observations& seen, const Subgroups& groups,
                        std::size_t baseline) {
    // A table is one population that its user chose, so too few values or crossed limits are a mistake.
    if (seen.values.size() == 1)
        fail(Cause::input, "one value is too few: σ, Cpk and control limits need at least two");
    check_process(groups.size(), baseline, seen.min, seen.max);
    const auto found = study_capability(seen, groups, groups[0].size(), baseline);
    study.json().update(capability_study_json(found));
    study.add(report::Heading{seen.name});
    add_capability_blocks(study, found);
}

}  // namespace calstation
