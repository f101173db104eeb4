#include "station/quality/procedure_changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

std::string changed_limits_in_words(const ValuePopulation& population) {
    Measurement measurement{.limits = {population.min, population.max}};
    if (population.equals) measurement.limits.equals = *population.equals;
    const auto limits = show(measurement).limits;
    return limits.empty() ? "none" : with_unit(limits, population.unit);
}

Json changed_limits_json(const ValuePopulation& population) {
    return {{"min", number_or_null(population.min)},
            {"max", number_or_null(population.max)},
            {"equals", number_or_null(population.equals)},
            {"unit", population.unit}};
}

std::string version_in_words(const std::string& version) {
    return version.empty() ? "no version" : "version " + version;
}

}  // namespace

std::vector<ProcedureChange> changes_during(Results& results, RunFilter filter,
                                            const std::vector<YieldCounts>& groups) {
    YieldCounts all;
    std::map<std::string, std::set<std::string>> parts;  // by procedure
    for (const auto& group : groups) {
        add_counts(all, group);
        parts[group.keys[0]].insert(group.keys[1]);
    }
    if (all.runs == 0) return {};
    filter.since = all.first_started;
    filter.until = all.last_started;

    std::map<std::pair<std::string, std::string>, ProcedureChange> by_moment;
    for (const auto& change : results.changes(filter)) {
        const bool is_of_limits = change.kind == Change::Kind::limits;
        const auto found = parts.find(change.procedure);
        if (found == parts.end() || (is_of_limits && !found->second.contains(change.after.part))) continue;
        auto& gathered = by_moment[{change.started, change.procedure}];
        gathered.started = change.started;
        gathered.procedure = change.procedure;
        if (is_of_limits) {
            gathered.limits.push_back(change);
        } else {
            gathered.version = change;
        }
    }
    std::vector<ProcedureChange> changes;
    changes.reserve(by_moment.size());
    for (auto& [moment, change] : by_moment) changes.push_back(std::move(change));
    return changes;
}

std::vector<ProcedureChange> changes_for(std::vector<ProcedureChange> changes, const std::string& procedure,
                                         const std::string& part) {
    for (auto& change : changes)
        std::erase_if(change.limits, [&](const Change& limits) { return limits.after.part != part; });
    std::erase_if(changes, [&](const ProcedureChange& change) {
        return change.procedure != procedure || (!change.version && change.limits.empty());
    });
    return changes;
}

std::string change_in_a_sentence(const ProcedureChange& change) {
    std::vector<std::string> sentences;
    const auto when = report::readable_time(change.started);
    if (!change.limits.empty()) {
        const auto& first = change.limits.front();
        sentences.push_back(
            fmt::format("The limits of '{}' ({}) changed on {}: they were {}, and became {}.",
                        first.after.name, procedure_and_part(change.procedure, first.after.part), when,
                        changed_limits_in_words(first.before), changed_limits_in_words(first.after)));
    }
    if (change.limits.size() > 1)
        sentences.push_back(
            fmt::format("So did those of {}.", counted(change.limits.size() - 1, "other measurement")));
    if (change.version) {
        const auto versions = fmt::format("from {} to {}", version_in_words(change.version->version_before),
                                          version_in_words(change.version->version_after));
        sentences.push_back(change.limits.empty() ? fmt::format("The procedure {} went {} on {}.",
                                                                change.procedure, versions, when)
                                                  : fmt::format("The procedure then went {}.", versions));
    }
    return join(sentences, " ");
}

std::string change_in_brief(const ProcedureChange& change) {
    std::vector<std::string> words;
    if (change.version) words.push_back(version_in_words(change.version->version_after));
    if (!change.limits.empty()) words.emplace_back("new limits");
    return join(words);
}

Json procedure_change_json(const ProcedureChange& change) {
    Json json = {{"time", change.started},
                 {"procedure", change.procedure},
                 {"version", nullptr},
                 {"limits", Json::array()}};
    if (change.version)
        json["version"] = {{"before", change.version->version_before},
                           {"after", change.version->version_after}};
    for (const auto& limits : change.limits) {
        json["limits"].push_back({{"step", limits.after.step},
                                  {"measurement", limits.after.name},
                                  {"part", limits.after.part},
                                  {"before", changed_limits_json(limits.before)},
                                  {"after", changed_limits_json(limits.after)}});
    }
    return json;
}

}  // namespace calstation
