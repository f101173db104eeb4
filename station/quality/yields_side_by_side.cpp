// Sockets, stations, lots or any other groups, with their first-pass yields one below another.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <tuple>

#include "station/core/text.hpp"
#include "station/quality/compared_yields.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_yields_side_by_side = 16;

/// Puts socket 2 before socket 10.
bool has_earlier_keys(const ComparedYield& first, const ComparedYield& second) {
    const auto place = [](const std::string& key) {
        const auto stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
        return std::tuple(stem, key.size(), key);
    };
    return std::ranges::lexicographical_compare(first.counts.keys, second.counts.keys, {}, place, place);
}

/// Those that stand out, and then those whose yield is surely lowest.
std::vector<ComparedYield> worst_yields(const std::vector<ComparedYield>& groups) {
    if (groups.size() <= most_yields_side_by_side) return groups;
    std::vector<std::tuple<bool, double, std::size_t>> ranks;
    ranks.reserve(groups.size());
    for (const auto& group : groups) {
        ranks.emplace_back(!group.stands_out(),
                           proportion_interval(group.counts.passed_first, group.counts.units).high,
                           ranks.size());
    }
    std::ranges::sort(ranks);
    std::vector<ComparedYield> worst;
    worst.reserve(most_yields_side_by_side);
    for (std::size_t i = 0; i < most_yields_side_by_side; ++i) worst.push_back(groups[std::get<2>(ranks[i])]);
    std::ranges::sort(worst, has_earlier_keys);
    return worst;
}

std::string remark_on_yield(const ComparedYield& group) {
    if (group.stands_out()) return "worse than chance explains";
    if (!group.explained_by.empty()) return "low because of " + group.explained_by;
    return group.counts.units < enough_units_for_a_yield ? "too few units" : "";
}

Json compared_yield_json(const ComparedYield& group) {
    auto json = Json::object();
    const auto fields = group.fields();
    for (std::size_t i = 0; i < fields.size(); ++i) json[described(fields[i]).name] = group.counts.keys[i];
    json.update(yield_json(group.counts));
    json.update({{"yield_of_others", number_or_null(group.yield_of_others)},
                 {"stands_out", group.stands_out()},
                 {"chance", number_or_null(group.chance)},
                 {"explained_by", group.explained_by.empty() ? Json() : Json(group.explained_by)}});
    return json;
}

report::Chart chart_of_yields(const std::vector<ComparedYield>& groups, const YieldCounts& all) {
    report::Comparison chart{"First-pass yield (%)"};
    for (const auto& group : groups) {
        const auto share = share_of(group.counts.passed_first, group.counts.units);
        const auto [low, high] = proportion_interval(group.counts.passed_first, group.counts.units);
        chart.groups.push_back(
            {.name = group.name(),
             .centre = 100 * share.value_or(0),
             .interval = {100 * low, 100 * high},
             .stands_out = group.stands_out(),
             .text = fmt::format("{} of {}", share_in_percent(share), group.counts.units)});
    }
    const auto overall = share_of(all.passed_first, all.units);
    chart.overall = {"all, " + share_in_percent(overall), 100 * overall.value_or(0)};
    return {
        "First-pass yield by " + lower(described(groups[0].field).label), chart,
        "Each line is a 95 % interval. A marked group fails more than chance explains, beside other units "
        "of the same procedure and part."};
}

report::Grid grid_of_yields(const std::vector<ComparedYield>& groups, const StudyScope& scope) {
    report::Grid grid{{{described(groups[0].field).label},
                       {"Units", true},
                       {"Failed", true},
                       {"First-pass yield", true},
                       {"95 % interval", true},
                       {"Like units elsewhere", true},
                       {"Remark"}}};
    for (const auto& group : groups) {
        const auto& counts = group.counts;
        const auto own = narrowed_scope(scope, group.fields(), counts.keys);
        const auto failed = counts.units - counts.passed_first;
        grid.rows.push_back({{{.text = group.name(), .link = link_in_scope("yield", own)},
                              {std::to_string(counts.units)},
                              {std::to_string(failed)},
                              {share_in_percent(share_of(counts.passed_first, counts.units))},
                              {interval_in_percent(counts.passed_first, counts.units)},
                              {share_in_percent(group.yield_of_others)},
                              {.text = remark_on_yield(group), .stands_out = group.stands_out()}}});
    }
    return grid;
}

}  // namespace

void add_yields_side_by_side(Study& study, Results& results, const StudyScope& scope, RunField field) {
    // The usual suspects are compared too, so that none of these groups is blamed for one of them.
    std::vector fields = {field};
    for (const auto other : {RunField::station, RunField::socket, RunField::lot}) {
        if (other != field) fields.push_back(other);
    }
    auto comparison = compare_yields(results, scope.filter, fields);
    auto& groups = comparison.groups;
    std::erase_if(groups, [&](const ComparedYield& group) { return group.field != field; });
    std::ranges::sort(groups, has_earlier_keys);
    auto& json = study.json()["side_by_side"][described(field).name] = Json::array();
    for (const auto& group : groups) json.push_back(compared_yield_json(group));
    if (groups.size() < 2) return;

    YieldCounts all;
    for (const auto& cell : comparison.cells) add_counts(all, cell);
    const auto shown = worst_yields(groups);
    study.add(report::Heading{described(field).label + "s side by side"});
    study.add(chart_of_yields(shown, all));
    study.add(grid_of_yields(shown, scope));
    if (shown.size() < groups.size())
        study.add(
            report::Paragraph{fmt::format("These are the worst {} of {}.", shown.size(), groups.size())});
}

}  // namespace calstation
