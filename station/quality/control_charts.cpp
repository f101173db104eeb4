// Control charts and gauge R&R, as studies.

#include <algorithm>
#include <cmath>

#include <set>
#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/quality/studies.hpp"

namespace calstation {

namespace {

using namespace report;

Json or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}
std::string shown(std::optional<double> value, int digits) {
    return value ? format_number(*value, digits) : "";
}

Json add_chart(const ControlChart& chart, const std::string& unit, Plot& plot, Grid& signals) {
    Trace points{"", "line", {}, chart.points};
    while (points.x.size() < points.y.size()) points.x.push_back(static_cast<double>(points.x.size() + 1));
    const std::vector ends = {1.0, points.x.back()};
    Trace marked{"signal", "points"};
    Json json = {{"name", chart.name}, {"centre", chart.centre}, {"lcl", chart.low},
                 {"ucl", chart.high},  {"points", chart.points}, {"signals", Json::array()}};
    for (const auto& [point, rule] : chart.signals) {
        json["signals"].push_back({{"point", point}, {"rule", rule}});
        signals.rows.push_back(row_of({chart.name, std::to_string(point), run_rule(rule)}));
        marked.x.push_back(static_cast<double>(point));
        marked.y.push_back(chart.points[point - 1]);
    }
    auto& panel = plot.panels.emplace_back(
        Panel{unit.empty() ? chart.name : chart.name + " (" + unit_symbol(unit) + ")",
              {points,
               {"centre", "reference", ends, {chart.centre, chart.centre}},
               {"control limits", "limit", ends, {chart.low, chart.low}},
               {"control limits", "limit", ends, {chart.high, chart.high}}}});
    if (!marked.x.empty()) panel.traces.push_back(marked);
    return json;
}

std::vector<Subgroups> crossed(const Observations& seen) {
    std::map<std::string, std::map<std::string, std::vector<double>>> cells;
    for (std::size_t i = 0; i < seen.values.size(); ++i)
        cells[seen.parts[i]][seen.appraisers[i]].push_back(seen.values[i]);
    const std::set<std::string> people(seen.appraisers.begin(), seen.appraisers.end());
    const auto repeats = cells.begin()->second.begin()->second.size();
    std::vector<Subgroups> trials;
    for (auto& [part, by_person] : cells) {
        trials.emplace_back();
        for (const auto& person : people) {
            const auto count = trials.back().emplace_back(by_person[person]).size();
            if (count != repeats)
                fail(Cause::input,
                     "the study is not balanced: '{}' has {} trials of part '{}', where others have {}",
                     person, count, part, repeats);
        }
    }
    return trials;
}

}  // namespace

Subgroups in_groups_of(const std::vector<double>& values, std::size_t size) {
    Subgroups groups;
    for (auto first = values.begin(); values.end() - first >= static_cast<long>(size);
         first += static_cast<long>(size))
        groups.emplace_back(first, first + static_cast<long>(size));
    return groups;
}

void add_control_charts(Study& study, const Observations& seen, const Subgroups& groups,
                        std::size_t baseline) {
    const auto found = study_process(groups, baseline, seen.min, seen.max);
    Plot plot{groups[0].size() > 1 ? "Subgroup" : "Measurement"};
    Grid signals{{{"Chart"}, {"Point", true}, {"Signal"}}};
    study.json.update({{"measurement", seen.name},
                       {"unit", seen.unit},
                       {"subgroups", groups.size()},
                       {"subgroup_size", groups[0].size()},
                       {"baseline", baseline},
                       {"mean", found.level.centre},
                       {"sigma_within", found.within},
                       {"sigma_overall", found.overall},
                       {"min", or_null(seen.min)},
                       {"max", or_null(seen.max)},
                       {"cp", or_null(found.cp)},
                       {"cpk", or_null(found.cpk)},
                       {"pp", or_null(found.pp)},
                       {"ppk", or_null(found.ppk)},
                       {"level_chart", add_chart(found.level, seen.unit, plot, signals)},
                       {"spread_chart", add_chart(found.spread, seen.unit, plot, signals)}});
    const auto in_unit = [&](double value, int digits) {
        return with_unit(format_number(value, digits), seen.unit);
    };
    Facts facts{
        {{"Subgroups",
          fmt::format("{} of {}; limits from the first {}", groups.size(), groups[0].size(), baseline)},
         {"Mean", in_unit(found.level.centre, 7)},
         {"σ within", in_unit(found.within, 4)},
         {"σ overall", in_unit(found.overall, 4)},
         {"Control limits", format_number(found.level.low, 7) + " to " + in_unit(found.level.high, 7)},
         {"Specification", show({.limits = {seen.min, seen.max}}).limits},
         {"Cp", shown(found.cp, 3)},
         {"Cpk", shown(found.cpk, 3)},
         {"Pp", shown(found.pp, 3)},
         {"Ppk", shown(found.ppk, 3)}}};
    std::erase_if(facts.entries, [](const auto& entry) { return entry.second.empty(); });
    auto& blocks = study.document.blocks;
    blocks.insert(blocks.end(), {Heading{seen.name}, facts, Figure{"Control charts", plot}});
    if (const auto left = seen.values.size() - groups.size() * groups[0].size(); left > 0)
        blocks.emplace_back(
            Paragraph{fmt::format("The last {} do not fill a subgroup, and are left out.", left)});
    signals.rows.empty() ? blocks.emplace_back(Paragraph{"No run rule gives a signal."})
                         : blocks.emplace_back(signals);
}

void add_gauge_study(Study& study, const Observations& seen) {
    const auto found = study_gauge(crossed(seen));
    const double total = found.gauge() + found.part;
    const int categories = static_cast<int>(std::min(1e6, 1.41 * std::sqrt(found.part / found.gauge())));
    Json json = {{"pooled", found.is_pooled}, {"categories", categories}};
    Grid anova{{{"Source"},
                {"Freedom", true},
                {"Sum of squares", true},
                {"Mean square", true},
                {"F", true},
                {"p", true}}};
    for (const auto& [name, dof, squares, f, p] : found.anova) {
        json["anova"].push_back({{"source", name},
                                 {"dof", dof},
                                 {"ss", squares},
                                 {"ms", squares / dof},
                                 {"f", or_null(f)},
                                 {"p", or_null(p)}});
        anova.rows.push_back(
            row_of({name, format_number(dof), format_number(squares), format_number(squares / dof),
                    shown(f, 6), p ? fmt::format("{:.3f}", *p) : ""}));
    }
    const bool has_tolerance = seen.min && seen.max;
    Grid parts{{{"Component"}, {"Variance", true}, {"Contribution", true}, {"Study variation", true}}};
    if (has_tolerance) parts.columns.push_back({"Of the tolerance", true});
    for (const auto& [name, variance] : {std::pair{"repeatability", found.repeatability},
                                         {"appraiser", found.appraiser},
                                         {"interaction", found.interaction},
                                         {"grr", found.gauge()},
                                         {"part", found.part}}) {
        auto& entry = json[name] = {{"variance", variance},
                                    {"percent_contribution", 100 * variance / total},
                                    {"percent_study_variation", 100 * std::sqrt(variance / total)}};
        if (has_tolerance) entry["percent_tolerance"] = 600 * std::sqrt(variance) / (*seen.max - *seen.min);
        auto& row = parts.rows.emplace_back(row_of({name}));
        for (const auto& [key, value] : entry.items())
            row.fields.push_back(
                {key == "variance" ? format_number(value, 4) : fmt::format("{:.2f} %", value.get<double>())});
    }
    study.json["gauge_rr"] = json;

    std::map<std::string, double> places;
    std::map<std::string, Trace> traces;
    for (std::size_t i = 0; i < seen.values.size(); ++i) {
        auto& trace =
            traces.try_emplace(seen.appraisers[i], Trace{seen.appraisers[i], "points"}).first->second;
        trace.x.push_back(
            places.try_emplace(seen.parts[i], static_cast<double>(places.size() + 1)).first->second);
        trace.y.push_back(seen.values[i]);
    }
    Plot plot{"Part, in order of appearance",
              false,
              {{seen.unit.empty() ? seen.name : seen.name + " (" + unit_symbol(seen.unit) + ")"}}};
    for (const auto& [person, trace] : traces) plot.panels[0].traces.push_back(trace);
    study.document.blocks.insert(
        study.document.blocks.end(),
        {Heading{"Gauge R&R of " + seen.name}, parts,
         Paragraph{
             fmt::format("Distinct categories: {}. The interaction is {}.", categories,
                         found.is_pooled ? "pooled with repeatability, as its p is above 0.25" : "kept")},
         anova, Figure{"Trials by part", plot}});
}

}  // namespace calstation
