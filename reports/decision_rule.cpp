// What the uncertainties mean, how results were judged, and which limits are assumed.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "reports/sections.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

std::string band_of_rule(const std::string& rule) {
    const auto equals = rule.find('=');
    return equals == std::string::npos ? "U" : rule.substr(equals + 1) + " U";
}

std::string rule_in_short(const std::string& rule) {
    if (rule == "simple") return "simple acceptance";
    if (rule == "method-6") return "guard band by ANSI/NCSL Z540.3 method 6";
    if (rule.starts_with("guard-band")) return "guard band of " + band_of_rule(rule);
    return "four-way statement of ILAC-G8";
}

std::string rule_in_words(const std::string& rule) {
    const auto band = band_of_rule(rule);
    if (rule == "simple")
        return "simple acceptance: a value passes if it lies within its limits, whatever its uncertainty.";
    if (rule == "method-6") {
        return "method 6 of ANSI/NCSL Z540.3: a value passes only if it lies inside its limits by the guard "
               "band, which keeps the risk of false acceptance under 2 %.";
    }
    if (rule.starts_with("guard-band")) {
        return fmt::format(
            "a guard band: a value passes only if it lies {} or more inside its limits. A value that is "
            "within its limits, but nearer than that to one of them, fails and is marked \"in guard band\".",
            band);
    }
    return fmt::format(
        "the four-way statement of ILAC-G8: a pass or a fail is conditional if the value lies within {} of a "
        "limit. A conditional pass counts as a {}.",
        band, rule.starts_with("four-way-lenient") ? "pass" : "fail");
}

namespace {

/// Where there are several rules, each but the commonest names the values that it has judged.
void add_rules(Blocks& blocks, const std::map<std::string, std::set<std::string>>& names_by_rule) {
    const auto usual =
        std::ranges::max_element(names_by_rule, {}, [](const auto& each) { return each.second.size(); });
    if (usual == names_by_rule.end()) return;
    blocks.emplace_back(Paragraph{"Conformity is decided by " + rule_in_words(usual->first)});
    for (const auto& [rule, names] : names_by_rule) {
        if (rule == usual->first) continue;
        blocks.emplace_back(
            Paragraph{fmt::format("For '{}' it is decided instead by {}",
                                  join({names.begin(), names.end()}, "', '"), rule_in_words(rule))});
    }
}

/// ISO/IEC 17025 7.8.6.2 b. An empty name stands for the points that give none.
void add_specifications(Blocks& blocks, std::set<std::string> names, const ProcedureInfo& procedure) {
    const bool has_unnamed = names.erase("") > 0;
    std::vector<std::string> sources(names.begin(), names.end());
    if (has_unnamed)
        sources.push_back(fmt::format("the procedure {}, with its table of points",
                                      trim(procedure.name + " " + procedure.version)));
    if (!sources.empty())
        blocks.emplace_back(Paragraph{"The tolerances are from: " + join(sources, "; ") + "."});
}

void add_assumed_limits(Blocks& blocks, const RunHeader& header, bool has_assumed_points) {
    if (has_assumed_points) {
        blocks.emplace_back(
            Paragraph{"The tolerances marked * are assumed: they are not taken from a maker's specification "
                      "or a standard."});
    }
    for (const auto& sentence : assumed_in_tables(header.procedure)) blocks.emplace_back(Paragraph{sentence});
    Grid grid{{{"Limit", true}, {"What it limits"}, {"Parameter"}}};
    for (const auto& [name, purpose] : header.procedure.assumed_limits) {
        const auto value = header.parameters.find(name);
        if (value == header.parameters.end() || std::holds_alternative<std::monostate>(value->second))
            continue;
        grid.rows.push_back(
            {{{to_text(value->second)},
              {purpose},
              {name, {}, header.changed_parameters.contains(name) ? "set for this run" : ""}}});
    }
    if (grid.rows.empty()) return;
    blocks.emplace_back(
        Paragraph{"The procedure assumes these limits, which no maker or standard has published:"});
    blocks.emplace_back(std::move(grid));
}

}  // namespace

std::vector<std::string> assumed_in_tables(const ProcedureInfo& procedure) {
    std::vector<std::string> sentences;
    sentences.reserve(procedure.assumed_in_tables.size());
    for (const auto& [table, names] : procedure.assumed_in_tables) {
        sentences.push_back(
            names.empty()
                ? fmt::format("All limits in {} are assumed: no maker or standard has published them.", table)
                : fmt::format("These limits in {} are assumed, and not published: {}.", table,
                              join(names, "; ")));
    }
    return sentences;
}

std::string rules_in_short(const Record& record) {
    std::set<std::string> rules;
    for (const auto& each : final_results(record)) {
        if (const auto& decision = each.measurement->decision) rules.insert(rule_in_short(decision->rule));
    }
    return join({rules.begin(), rules.end()}, "; ");
}

void add_decision_rule(Blocks& blocks, const Record& record) {
    std::map<std::string, std::set<std::string>> names_by_rule;
    bool has_uncertainty = false;
    bool has_assumed_points = false;
    std::set<std::string> specifications;
    std::size_t compared = 0;
    for (const auto& each : final_results(record)) {
        const auto& measurement = *each.measurement;
        has_uncertainty = has_uncertainty || measurement.uncertainty;
        if (measurement.point && measurement.point->is_limit_assumed && measurement.limits.any())
            has_assumed_points = true;
        if (measurement.point && measurement.limits.any() && !measurement.point->is_limit_assumed)
            specifications.insert(measurement.point->specification);
        if (measurement.decision) names_by_rule[measurement.decision->rule].insert(measurement.name);
        compared += !measurement.decision && measurement.limits.any() ? 1 : 0;
    }
    if (!has_uncertainty && compared == 0) return;
    blocks.emplace_back(Heading{has_uncertainty ? "Uncertainty and decision rule" : "Decision rule"});
    if (has_uncertainty) {
        blocks.emplace_back(
            Paragraph{"The expanded uncertainty U is the standard uncertainty multiplied by the coverage "
                      "factor k, for a "
                      "coverage probability of about 95 %. It is evaluated by the GUM (JCGM 100). The factor "
                      "differs from 2 "
                      "where the degrees of freedom are few, or the distribution is far from normal."});
    }
    add_rules(blocks, names_by_rule);
    if (compared > 0) {
        blocks.emplace_back(Paragraph{
            compared == 1
                ? "One value has no uncertainty statement, and is simply compared with its limits."
                : fmt::format(
                      "{} values have no uncertainty statement, and are simply compared with their limits.",
                      compared)});
    }
    add_specifications(blocks, specifications, record.header.procedure);
    add_assumed_limits(blocks, record.header, has_assumed_points);
}

}  // namespace calstation::report
