// Where to look first: the lots, sockets and stations that stand out, and what was changed.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

#include "station/core/text.hpp"
#include "station/quality/compared_yields.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/procedure_changes.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_groups_in_findings = 5;
constexpr std::size_t most_changes_in_findings = 3;

/// A station comes before its sockets, so that one with a single socket is named as a station.
const std::vector<RunField> fields_of_findings = {RunField::station, RunField::socket, RunField::lot};

/// The list for people and that for programs, kept in step.
struct FindingList {
    report::List list;
    Json json = Json::array();

    void add(const std::string& kind, const report::Field& item, const Json& details = Json::object()) {
        list.items.push_back(item);
        json.push_back({{"kind", kind}, {"text", item.text}, {"link", item.link}});
        json.back().update(details);
    }
};

bool is_in_group(const ComparedYield& group, const std::vector<RunField>& fields,
                 const std::vector<std::string>& keys) {
    return keys_for(group.fields(), fields, keys) == group.counts.keys;
}

/// For each group, what its first attempts failed on most. The units of the groups before it have no say in
/// that, or a bad lot's failure would be named for every socket.
std::vector<FailureCount> typical_failures(Results& results, const RunFilter& filter,
                                           const std::vector<ComparedYield>& groups) {
    if (groups.empty()) return {};
    /// The runs of one group that one measurement failed.
    struct Tally {
        std::size_t not_explained = 0;
        std::size_t all = 0;
    };
    std::vector<std::map<std::tuple<std::string, std::string, std::string>, Tally>> tallies(groups.size());
    for (const auto& failure : results.failures(filter, Attempts::first, fields_of_findings)) {
        bool is_explained = false;
        for (std::size_t i = 0; i < groups.size(); ++i) {
            if (!is_in_group(groups[i], fields_of_findings, failure.keys)) continue;
            auto& tally = tallies[i][{failure.procedure, failure.step, failure.name}];
            tally.all += failure.runs;
            if (!is_explained) tally.not_explained += failure.runs;
            is_explained = true;
        }
    }
    std::vector<FailureCount> typical(groups.size());
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const auto most = std::ranges::max_element(tallies[i], {}, [](const auto& each) {
            return std::pair(each.second.not_explained, each.second.all);
        });
        if (most == tallies[i].end()) continue;
        const auto& [procedure, step, name] = most->first;
        typical[i] = {.procedure = procedure, .step = step, .name = name, .runs = most->second.all};
    }
    return typical;
}

/// A warning if all the group's units are of one lot, or were on one station, of several. The counts cannot
/// then tell which of the two is at fault.
std::string other_suspect(const ComparedYield& group, const YieldComparison& comparison) {
    const auto field = group.field == RunField::lot ? RunField::station : RunField::lot;
    for (const auto& other : comparison.groups) {
        if (other.field != field || other.counts.units != group.counts.units) continue;
        const bool has_same_units = std::ranges::all_of(comparison.cells, [&](const YieldCounts& cell) {
            return cell.units == 0 || is_in_group(group, comparison.fields, cell.keys) ==
                                          is_in_group(other, comparison.fields, cell.keys);
        });
        if (has_same_units)
            return fmt::format(" They are just those of {}, which may be the cause.", other.title());
    }
    return "";
}

void add_groups_to_findings(FindingList& findings, Results& results, const StudyScope& scope,
                            const YieldComparison& comparison) {
    std::vector<ComparedYield> groups;
    for (const auto place : comparison.standing_out) {
        if (groups.size() < most_groups_in_findings) groups.push_back(comparison.groups[place]);
    }
    const auto failures = typical_failures(results, scope.filter, groups);
    const FailureLinks links(results, failures);
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const auto& group = groups[i];
        const auto& failure = failures[i];
        const auto failed = group.counts.units - group.counts.passed_first;
        const auto own = narrowed_scope(scope, group.fields(), group.counts.keys);
        const auto title = group.title();
        const auto elsewhere =
            group.yield_of_others
                ? fmt::format(", against {} elsewhere", share_in_percent(1 - *group.yield_of_others))
                : "";
        auto text =
            fmt::format("{}{} stands out: {} of its {} failed at first ({}{})", upper(title.substr(0, 1)),
                        title.substr(1), failed, counted(group.counts.units, "unit"),
                        share_in_percent(share_of(failed, group.counts.units)), elsewhere);
        if (failure.runs > 0)
            text += fmt::format(", {} of them on '{}'", failure.runs,
                                failure.name.empty() ? failure.step : failure.name);
        text += fmt::format(".{}", other_suspect(group, comparison));

        auto details = Json::object();
        const auto fields = group.fields();
        for (std::size_t k = 0; k < fields.size(); ++k)
            details[described(fields[k]).name] = group.counts.keys[k];
        details.update({{"units", group.counts.units},
                        {"failed", failed},
                        {"yield_of_others", number_or_null(group.yield_of_others)},
                        {"chance", number_or_null(group.chance)},
                        {"procedure", failure.procedure},
                        {"step", failure.step},
                        {"measurement", failure.name}});
        auto link = link_to_failed_runs(own);
        // Narrowed to the group, the measurement's page would have nothing to compare it with.
        if (failure.runs > 0) link = links.link(failure, links.has_study(failure) ? scope : own);
        findings.add(described(group.field).name, {.text = text, .link = link, .stands_out = true}, details);
    }
    if (const auto more = comparison.standing_out.size() - groups.size(); more > 0)
        findings.add("more", {.text = fmt::format("Of the other lots, sockets and stations, {} more {} out.",
                                                  more, more == 1 ? "stands" : "stand"),
                              .link = link_in_scope("yield", scope)});
}

std::string link_to_change(const ProcedureChange& change, StudyScope scope) {
    scope.filter.procedure = change.procedure;
    if (change.limits.empty()) return link_in_scope("yield", scope, {{"by", "version"}});
    const auto& population = change.limits.front().after;
    scope.filter.unit.part = population.part;
    return link_in_scope("measurement", scope, {{"name", population.name}, {"step", population.step}});
}

void add_changes_to_findings(FindingList& findings, const StudyScope& scope,
                             const std::vector<ProcedureChange>& changes) {
    const auto earlier = changes.size() - std::min(changes.size(), most_changes_in_findings);
    for (auto i = changes.size(); i > earlier; --i) {
        const auto& change = changes[i - 1];
        findings.add("change", {.text = change_in_a_sentence(change), .link = link_to_change(change, scope)},
                     procedure_change_json(change));
    }
    if (earlier > 0)
        findings.add("more", {.text = fmt::format("Before that: {} of limits or version.",
                                                  counted(earlier, "more change")),
                              .link = link_in_scope("yield", scope)});
}

}  // namespace

void add_findings(Study& study, Results& results, const StudyScope& scope) {
    const auto comparison = compare_yields(results, scope.filter, fields_of_findings);
    FindingList findings;
    add_groups_to_findings(findings, results, scope, comparison);
    add_changes_to_findings(findings, scope, changes_during(results, scope.filter, comparison.cells));
    study.json()["findings"] = findings.json;
    if (comparison.cells.empty()) return;
    if (findings.list.items.empty()) {
        findings.list.items.push_back(
            {comparison.compared > 0
                 ? "Nothing stands out: no lot, socket or station fails more than chance explains, and no "
                   "limit or version changed."
                 : "Nothing stands out: there are no lots, sockets or stations to compare, and no limit or "
                   "version changed."});
    }
    study.add(report::Heading{"Findings"});
    study.add(findings.list);
}

}  // namespace calstation
