// Presents the control charts and the capability of one measurement. metrology/process.hpp computes them.

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"

namespace calstation {
namespace {

Json control_chart_json(const ControlChart& chart) {
    Json json = {{"name", chart.name}, {"centre", chart.centre}, {"lcl", chart.low},
                 {"ucl", chart.high},  {"points", chart.points}, {"signals", Json::array()}};
    for (const auto& [point, rule] : chart.signals)
        json["signals"].push_back({{"point", point}, {"rule", rule}});
    return json;
}

Panel control_chart_panel(const ControlChart& chart, const std::string& unit) {
    Trace points{"", "line", {}, chart.points};
    for (std::size_t point = 1; point <= chart.points.size(); ++point)
        points.x.push_back(static_cast<double>(point));
    const std::vector ends = {1.0, points.x.back()};
    Panel panel{axis_label(chart.name, unit),
                {points,
                 {"centre", "reference", ends, {chart.centre, chart.centre}},
                 {"control limits", "limit", ends, {chart.low, chart.low}},
                 {"control limits", "limit", ends, {chart.high, chart.high}}}};
    Trace marked{"signal", "points"};
    for (const auto& signal : chart.signals) {
        marked.x.push_back(static_cast<double>(signal.point));
        marked.y.push_back(chart.points[signal.point - 1]);
    }
    if (!marked.x.empty()) panel.traces.push_back(marked);
    return panel;
}

report::Block run_rule_signals(const ProcessStudy& found) {
    report::Grid grid{{{"Chart"}, {"Point", true}, {"Signal"}}};
    for (const auto* chart : {&found.level, &found.spread}) {
        for (const auto& [point, rule] : chart->signals)
            grid.rows.push_back(row_of({chart->name, std::to_string(point), run_rule(rule)}));
    }
    if (grid.rows.empty()) return report::Paragraph{"No run rule gives a signal."};
    return grid;
}

report::Facts capability_facts(const ProcessStudy& found, const Observations& seen, const Subgroups& groups,
                               std::size_t baseline) {
    const auto in_unit = [&](double value, int digits) {
        return with_unit(format_number(value, digits), seen.unit);
    };
    report::Facts facts{
        {{"Subgroups",
          fmt::format("{} of {}; limits from the first {}", groups.size(), groups[0].size(), baseline)},
         {"Mean", in_unit(found.level.centre, 7)},
         {"σ within", in_unit(found.within, 4)},
         {"σ overall", in_unit(found.overall, 4)},
         {"Control limits", format_number(found.level.low, 7) + " to " + in_unit(found.level.high, 7)},
         {"Specification", show({.limits = {seen.min, seen.max}}).limits},
         {"Cp", number_or_blank(found.cp, 3)},
         {"Cpk", number_or_blank(found.cpk, 3)},
         {"Pp", number_or_blank(found.pp, 3)},
         {"Ppk", number_or_blank(found.ppk, 3)}}};
    std::erase_if(facts.entries, [](const auto& entry) { return entry.second.empty(); });
    return facts;
}

}  // namespace

void add_control_charts(Study& study, const Observations& seen, const Subgroups& groups,
                        std::size_t baseline) {
    const auto found = study_process(groups, baseline, seen.min, seen.max);
    const auto group_size = groups[0].size();
    study.json().update({{"measurement", seen.name},
                         {"unit", seen.unit},
                         {"subgroups", groups.size()},
                         {"subgroup_size", group_size},
                         {"baseline", baseline},
                         {"mean", found.level.centre},
                         {"sigma_within", found.within},
                         {"sigma_overall", found.overall},
                         {"min", number_or_null(seen.min)},
                         {"max", number_or_null(seen.max)},
                         {"cp", number_or_null(found.cp)},
                         {"cpk", number_or_null(found.cpk)},
                         {"pp", number_or_null(found.pp)},
                         {"ppk", number_or_null(found.ppk)},
                         {"level_chart", control_chart_json(found.level)},
                         {"spread_chart", control_chart_json(found.spread)}});

    const Plot plot{.x_label = group_size > 1 ? "Subgroup" : "Measurement",
                    .panels = {control_chart_panel(found.level, seen.unit),
                               control_chart_panel(found.spread, seen.unit)}};
    study.add(report::Heading{seen.name});
    study.add(capability_facts(found, seen, groups, baseline));
    study.add(report::Figure{"Control charts", plot});
    if (const auto left = seen.values.size() - groups.size() * group_size; left > 0)
        study.add(
            report::Paragraph{fmt::format("The last {} do not fill a subgroup, and are left out.", left)});
    study.add(run_rule_signals(found));
}

}  // namespace calstation
