#include "station/quality/measurement_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"

namespace calstation {
namespace {

using MeasurementPlace = std::tuple<std::string, std::string, std::string, std::string>;

MeasurementPlace place_of_population(const ValuePopulation& population) {
    return {population.procedure, population.step, population.name, population.part};
}

/// The serial number that all the runs have, or nothing.
std::string only_unit_measured(Results& results, const RunFilter& filter, const MeasurementChoice& choice) {
    std::set<std::string> serials;
    for (const auto& each : results.summaries(filter, Attempts::all, choice, {RunField::serial}))
        serials.insert(each.keys.at(0));
    return serials.size() == 1 ? *serials.begin() : "";
}

std::string sentence_on_attempts(Attempts attempts) {
    if (attempts == Attempts::all)
        return "Every attempt counts, so a unit that was retested counts more than once.";
    return fmt::format("Each unit counts once, by its {} attempt.",
                       attempts == Attempts::first ? "first" : "latest");
}

void mark_superseded_limits(std::vector<MeasurementGroup>& groups) {
    std::map<std::int64_t, TimeOfValues> times;
    for (const auto& group : groups) times[group.summary.population.key].add(group.summary);
    std::map<MeasurementPlace, std::pair<std::string, std::string>> latest;
    for (const auto& group : groups) {
        const auto& [first, last] = times.at(group.summary.population.key);
        auto& [beginning, end] = latest[place_of_population(group.summary.population)];
        beginning = std::max(beginning, first);
        end = std::max(end, last);
    }
    for (auto& group : groups) {
        const auto& last = times.at(group.summary.population.key).last;
        const auto& [beginning, end] = latest.at(place_of_population(group.summary.population));
        if (last < end)
            group.standing = last <= beginning ? MeasurementGroup::Standing::superseded
                                               : MeasurementGroup::Standing::concurrent;
    }
}

void name_measurement_groups(std::vector<MeasurementGroup>& groups, const std::vector<RunField>& by) {
    std::vector<std::string ValuePopulation::*> varying;
    for (const auto member : {&ValuePopulation::procedure, &ValuePopulation::step, &ValuePopulation::part}) {
        const auto differs = [&](const MeasurementGroup& group) {
            return group.summary.population.*member != groups[0].summary.population.*member;
        };
        if (std::ranges::any_of(groups, differs)) varying.push_back(member);
    }
    for (auto& group : groups) {
        const auto& population = group.summary.population;
        std::vector<std::string> words;
        words.reserve(varying.size() + 2);
        for (const auto member : varying)
            words.push_back((population.*member).empty() ? "no part" : population.*member);
        if (!by.empty()) words.push_back(group_keys_text(group.summary.keys, by));
        group.label = join(words);
        if (const auto limits = population_limits_text(population); !limits.empty()) {
            words.push_back(fmt::format("limits {}", limits));
        } else {
            words.push_back(axis_label("no limits", population.unit));
        }
        group.title = join(words);
    }
}

/// The scatter is left to whoever reads the values, since moving ranges cannot be merged.
void merge_value_summary(ValueSummary& sum, const ValueSummary& more) {
    sum.count += more.count;
    sum.not_numbers += more.not_numbers;
    sum.failed += more.failed;
    sum.first_started = std::min(sum.first_started, more.first_started);
    sum.last_started = std::max(sum.last_started, more.last_started);
}

}  // namespace

void MeasurementCell::add(const MeasurementCell& more) {
    if (values.count == 0) {
        *this = more;
        return;
    }
    values.add(more.values);
    failed += more.failed;
    range = {std::min(range.low, more.range.low), std::max(range.high, more.range.high)};
    time = {std::min(time.low, more.time.low), std::max(time.high, more.time.high)};
}

void TimeOfValues::add(const ValueSummary& more) {
    first = first.empty() ? more.first_started : std::min(first, more.first_started);
    last = std::max(last, more.last_started);
}

CountedAttempts count_attempts(Results& results, const StudyScope& scope, const MeasurementChoice& choice) {
    const auto of_attempts = [&](Attempts attempts, const std::string& sentence) {
        return CountedAttempts{
            attempts, sentence,
            results.summaries(scope.filter, attempts, choice, scope.by, Results::MovingRange::with)};
    };
    if (scope.attempts) return of_attempts(*scope.attempts, sentence_on_attempts(*scope.attempts));
    auto unit = scope.filter.serial;
    if (unit.empty()) {
        auto first = of_attempts(Attempts::first, sentence_on_attempts(Attempts::first));
        const auto is_of_one_run = [](const ValueSummary& each) {
            return each.first_started == each.last_started;
        };
        if (std::ranges::all_of(first.summaries, is_of_one_run))
            unit = only_unit_measured(results, scope.filter, choice);
        if (unit.empty()) return first;
    }
    return of_attempts(Attempts::all,
                       fmt::format("The runs are all of one unit, {}, so each of them counts.", unit));
}

std::vector<MeasurementGroup> group_measurement(const std::vector<ValueSummary>& summaries,
                                                const std::vector<RunField>& by,
                                                const MeasurementQuestion& question) {
    std::vector<MeasurementGroup> groups;
    std::map<std::tuple<MeasurementPlace, std::string, std::vector<std::string>>, std::size_t> merged;
    for (const auto& each : summaries) {
        const auto& population = each.population;
        if (question.has_own_limits) {
            const auto [place, is_new] = merged.try_emplace(
                {place_of_population(population), population.unit, each.keys}, groups.size());
            if (!is_new) {
                merge_value_summary(groups[place->second].summary, each);
                groups[place->second].populations.push_back(population);
                continue;
            }
        }
        auto& judged_by = groups.emplace_back(MeasurementGroup{each, {population}}).summary.population;
        if (!question.has_own_limits) continue;
        judged_by.min = question.min;
        judged_by.max = question.max;
        judged_by.equals.reset();
    }
    std::ranges::reverse(groups);
    std::ranges::stable_sort(groups, [](const MeasurementGroup& one, const MeasurementGroup& other) {
        return one.summary.last_started > other.summary.last_started;
    });
    if (!question.has_own_limits) mark_superseded_limits(groups);
    name_measurement_groups(groups, by);
    return groups;
}

std::vector<MeasuredValue> values_in_order(Results& results, const RunFilter& filter, Attempts attempts,
                                           const std::vector<ValuePopulation>& populations,
                                           const std::vector<RunField>& fields) {
    std::vector<MeasuredValue> all;
    for (const auto& population : populations)
        std::ranges::move(results.values(filter, attempts, population, fields), std::back_inserter(all));
    if (populations.size() > 1) std::ranges::stable_sort(all, {}, &MeasuredValue::time);
    return all;
}

CapabilityStudy capability_from_summary(const ValueSummary& summary) {
    const auto& population = summary.population;
    const auto count = summary.count;
    CapabilityStudy found{
        population.name, population.unit, population.min, population.max, count, 1, count, count};
    // Sums of equal values leave a trace of scatter, which would give a Cpk of many digits.
    const bool is_constant = summary.least == summary.greatest;
    found.sample = {count, is_constant ? summary.least : summary.mean};
    if (count > 1)
        found.sample = sample_from_ranges(count, 1, found.sample.mean, is_constant ? 0 : summary.deviation,
                                          summary.mean_moving_range);
    found.capability = capability_of(found.sample, found.min, found.max);
    return found;
}

Json measurement_group_json(const MeasurementGroup& group, const std::vector<RunField>& by) {
    const auto& summary = group.summary;
    Json json = {{"procedure", summary.population.procedure},
                 {"step", summary.population.step},
                 {"part", summary.population.part},
                 {"by", Json::object()},
                 {"first_started", summary.first_started},
                 {"last_started", summary.last_started},
                 {"superseded", group.standing == MeasurementGroup::Standing::superseded},
                 {"equals", number_or_null(summary.population.equals)},
                 {"failed", summary.failed},
                 {"not_numbers", summary.not_numbers}};
    for (std::size_t i = 0; i < by.size(); ++i) json["by"][described(by[i]).name] = summary.keys.at(i);
    return json;
}

std::string population_limits_text(const ValuePopulation& population) {
    Limits limits{population.min, population.max};
    if (population.equals) limits.equals = *population.equals;
    const auto text = show({.limits = limits}).limits;
    return text.empty() ? "" : with_unit(text, population.unit);
}

std::string with_standing(const std::string& text, const MeasurementGroup& group) {
    switch (group.standing) {
        case MeasurementGroup::Standing::superseded: return text + " (superseded)";
        case MeasurementGroup::Standing::concurrent: return text + " (beside others)";
        default: return text;
    }
}

std::string group_keys_text(const std::vector<std::string>& keys, const std::vector<RunField>& by) {
    std::vector<std::string> words;
    words.reserve(by.size());
    for (std::size_t i = 0; i < by.size(); ++i) {
        const auto field = lower(described(by[i]).label);
        words.push_back(keys.at(i).empty() ? fmt::format("no {}", field)
                                           : fmt::format("{} {}", field, keys[i]));
    }
    return join(words);
}

RunFilter filter_of_group(const StudyScope& scope, const ValueSummary& summary) {
    auto filter = scope.filter;
    filter.procedure = summary.population.procedure;
    filter.unit.part = summary.population.part;
    for (std::size_t i = 0; i < scope.by.size(); ++i)
        filter = narrowed(filter, scope.by[i], summary.keys.at(i));
    return filter;
}

}  // namespace calstation
