#include "station/quality/measurement_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/utc.hpp"

namespace calstation {
namespace {

/// Finds a group by the key of one of its populations, and by its own keys.
using GroupIndex = std::map<std::pair<std::int64_t, std::vector<std::string>>, MeasurementGroup*>;

GroupIndex index_of_groups(std::vector<MeasurementGroup>& groups) {
    GroupIndex index;
    for (auto& group : groups) {
        for (const auto& population : group.populations) index[{population.key, group.summary.keys}] = &group;
    }
    return index;
}

std::size_t values_summed_up(const std::vector<ValueSummary>& summaries) {
    std::size_t count = 0;
    for (const auto& each : summaries) count += each.count + each.not_numbers;
    return count;
}

RunField period_of_cells(const std::vector<MeasurementGroup>& groups) {
    auto first = groups[0].summary.first_started;
    for (const auto& group : groups) first = std::min(first, group.summary.first_started);
    const double days = (utc_seconds(groups[0].summary.last_started) - utc_seconds(first)) / seconds_in_a_day;
    if (days <= 10) return RunField::hour;
    return days <= 200 ? RunField::day : RunField::week;
}

std::string why_measurement_is_absent(Results& results, RunFilter filter, const MeasurementChoice& choice) {
    filter.limit = 50;
    const auto latest = results.runs(filter);
    if (latest.empty()) return "no run matches the selection";
    filter.since = std::ranges::min(latest, {}, &RunRow::started).started;
    std::set<std::string> names;
    std::set<std::string> steps;
    bool has_number = false;
    results.for_each_run(filter, Attempts::all, {}, [&](const RunRow&, const std::vector<ResultRow>& rows) {
        for (const auto& row : rows) {
            names.insert(row.name);
            if (row.name != choice.name) continue;
            steps.insert(row.step);
            if (!choice.step.empty() && row.step != choice.step) continue;
            has_number = has_number || !(std::holds_alternative<bool>(row.value) ||
                                         std::holds_alternative<std::string>(row.value));
        }
    });
    if (names.empty()) return "the latest of them measured nothing";
    if (steps.empty()) return suggest(choice.name, {names.begin(), names.end()});
    if (!choice.step.empty() && !steps.contains(choice.step))
        return fmt::format("step '{}' does not measure it; {}", choice.step,
                           suggest(choice.step, {steps.begin(), steps.end()}));
    if (has_number)
        return "it was an overload or had no value, or its runs do not count: they ended without judging "
               "their unit, "
               "ran chosen steps or had a mock";
    return "it is true or false, or a text, so it has no mean or Cpk; the Pareto chart counts its failures";
}

/// Reads one measurement: its groups, their cells, and as many values as are wanted.
class MeasurementReader {
public:
    MeasurementReader(Results& results, const StudyScope& scope, const MeasurementQuestion& question)
        : results_(results), scope_(scope), question_(question) {}

    MeasurementReading read() {
        const auto chosen = count_attempts(results_, scope_, question_.choice);
        found_.attempts = chosen.attempts;
        found_.sentence_on_attempts = chosen.sentence;
        const auto count = values_summed_up(chosen.summaries);
        if (found_.attempts != Attempts::all) {
            const auto all =
                values_summed_up(results_.summaries(scope_.filter, Attempts::all, question_.choice));
            found_.other_attempts = all - std::min(all, count);
        }
        found_.groups = group_measurement(chosen.summaries, scope_.by, question_);
        if (found_.groups.empty()) refuse_for_want_of_values();
        if (question_.has_own_limits) refuse_limits_for_several_units();
        found_.period = period_of_cells(found_.groups);
        read_cells();
        // The database has neither the ranges of subgroups nor the failures under other limits.
        const bool is_plain = question_.subgroup == 1 && !question_.baseline && !question_.has_own_limits;
        const bool is_small = count <= std::min<std::size_t>(question_.most_values.value_or(0), 500);
        if (question_.most_values && is_plain && !is_small) {
            for (auto& group : found_.groups) {
                const bool is_shown = found_.capabilities.size() < most_groups_in_detail;
                found_.capabilities.push_back(is_shown ? study_latest(group, *question_.most_values)
                                                       : capability_from_summary(group.summary));
            }
        } else {
            read_all_values(chosen.summaries);
            for (const auto& group : found_.groups) found_.capabilities.push_back(study_values(group));
        }
        read_changes();
        return std::move(found_);
    }

private:
    [[noreturn]] void refuse_for_want_of_values() const {
        const auto& name = question_.choice.name;
        if (found_.other_attempts > 0)
            fail(Cause::input,
                 "among these runs, no unit has a number named '{}' in its {} attempt; count all attempts to "
                 "see the others",
                 name, to_string(found_.attempts));
        refuse_absent_measurement(results_, scope_.filter, question_.choice);
    }

    void refuse_limits_for_several_units() const {
        std::set<std::string> units;
        for (const auto& group : found_.groups) {
            const auto& unit = group.summary.population.unit;
            units.insert(unit.empty() ? "no unit" : unit);
        }
        if (units.size() > 1)
            fail(Cause::input,
                 "--min and --max are plain numbers, but '{}' is stored in several units ({}); choose the "
                 "runs of one "
                 "with --procedure, --step, --part, --since or --until",
                 question_.choice.name, fmt::join(units, ", "));
    }

    /// One scan serves the course over time and every comparison.
    void read_cells() {
        auto fields = scope_.by;
        fields.insert(fields.end(), {RunField::station, RunField::socket, RunField::lot, found_.period});
        const auto index = index_of_groups(found_.groups);
        for (const auto& each :
             results_.summaries(scope_.filter, found_.attempts, question_.choice, fields)) {
            const auto own = each.keys.end() - 4;
            // A station may have stored another group's first run since the scan before.
            const auto group = index.find({each.population.key, {each.keys.begin(), own}});
            if (group == index.end() || each.count == 0) continue;
            const auto count = static_cast<double>(each.count);
            group->second->cells.push_back({own[0],
                                            own[1],
                                            own[2],
                                            own[3],
                                            {count, each.mean, (count - 1) * each.deviation * each.deviation},
                                            {each.least, each.greatest},
                                            {utc_seconds(each.first_started), utc_seconds(each.last_started)},
                                            each.failed - std::min(each.failed, each.not_numbers)});
        }
    }

    void read_all_values(const std::vector<ValueSummary>& summaries) {
        // Each question is confined to its population's time, or with limits that differ on every run each
        // would go through all the runs.
        std::map<std::int64_t, std::pair<const ValuePopulation*, TimeOfValues>> populations;
        for (const auto& each : summaries) {
            auto& [population, time] = populations[each.population.key];
            population = &each.population;
            time.add(each);
        }
        const auto index = index_of_groups(found_.groups);
        for (const auto& [key, each] : populations) {
            auto filter = scope_.filter;
            filter.since = each.second.first;
            filter.until = each.second.last;
            for (auto& value : results_.values(filter, found_.attempts, *each.first, scope_.by)) {
                if (const auto own = index.find({key, value.keys}); own != index.end())
                    own->second->values.push_back(std::move(value));
            }
        }
        if (!question_.has_own_limits) return;
        for (auto& group : found_.groups) {
            std::ranges::stable_sort(group.values, {}, &MeasuredValue::time);
            group.summary.failed = group.summary.not_numbers;
            for (auto& each : group.values) {
                each.has_failed = each.value < question_.min.value_or(each.value) ||
                                  each.value > question_.max.value_or(each.value);
                if (each.has_failed) ++group.summary.failed;
            }
        }
    }

    CapabilityStudy study_values(const MeasurementGroup& group) const {
        const auto& population = group.summary.population;
        Observations seen{population.name, population.unit, population.min, population.max};
        for (const auto& each : group.values) seen.values.push_back(each.value);
        const auto subgroups = in_groups_of(seen.values, question_.subgroup);
        // Among several groups, one that is shorter than the baseline is no mistake.
        if (question_.baseline && found_.groups.size() == 1)
            check_process(subgroups.size(), *question_.baseline, {}, {});
        auto found =
            study_capability(seen, subgroups, question_.subgroup,
                             std::min(subgroups.size(), question_.baseline.value_or(subgroups.size())));
        if (question_.subgroup == 1) {
            for (const auto& each : group.values) found.runs.push_back(each.run);
        }
        return found;
    }

    /// The figures and the histogram are of all its values, the control charts and the normality of the
    /// latest.
    CapabilityStudy study_latest(MeasurementGroup& group, std::size_t most) {
        const auto& summary = group.summary;
        auto filter = filter_of_group(scope_, summary);
        filter.since = summary.first_started;
        filter.until = summary.last_started;
        // A filter cannot ask for the runs that lack a lot, so such a group is picked from all the values.
        const bool can_be_chosen = std::ranges::count(summary.keys, "") == 0;
        auto latest = filter;
        if (can_be_chosen) latest.limit = static_cast<long>(most);
        group.values = results_.values(latest, found_.attempts, summary.population, scope_.by);
        std::erase_if(group.values, [&](const MeasuredValue& value) { return value.keys != summary.keys; });
        auto found = study_values(group);
        if (group.values.size() >= summary.count) return found;

        auto whole = capability_from_summary(summary);
        whole.values = std::move(found.values);
        whole.runs = std::move(found.runs);
        whole.charts = std::move(found.charts);
        whole.normality = found.normality;
        whole.histogram = histogram_bins(whole, summary.least, summary.greatest);
        if (auto& bins = whole.histogram) {
            const auto counts = results_.histogram(filter, found_.attempts, summary.population, bins->low,
                                                   bins->width, bins->counts.size());
            bins->below = static_cast<double>(counts.front());
            bins->above = static_cast<double>(counts.back());
            for (std::size_t bin = 0; bin < bins->counts.size(); ++bin)
                bins->counts[bin] = static_cast<double>(counts.at(bin + 1));
        }
        return whole;
    }

    /// Only those that fell between two of its values, and of limits only where it has values under both.
    void read_changes() {
        std::map<std::string, TimeOfValues> times;
        std::set<std::int64_t> populations;
        for (const auto& group : found_.groups) {
            times[group.summary.population.procedure].add(group.summary);
            for (const auto& population : group.populations) populations.insert(population.key);
        }
        found_.changes = results_.changes(scope_.filter);
        std::erase_if(found_.changes, [&](const Change& change) {
            const auto time = times.find(change.procedure);
            return time == times.end() || change.started <= time->second.first ||
                   change.started > time->second.last ||
                   (change.kind == Change::Kind::limits &&
                    !(populations.contains(change.before.key) && populations.contains(change.after.key)));
        });
    }

    Results& results_;
    const StudyScope& scope_;
    const MeasurementQuestion& question_;
    MeasurementReading found_;
};

}  // namespace

void refuse_absent_measurement(Results& results, const RunFilter& filter, const MeasurementChoice& choice) {
    fail(Cause::input, "none of these runs has a number named '{}': {}", choice.name,
         why_measurement_is_absent(results, filter, choice));
}

MeasurementReading read_measurement(Results& results, const StudyScope& scope,
                                    const MeasurementQuestion& question) {
    if (question.choice.name.empty()) fail(Cause::input, "name the measurement to study");
    if (question.min && question.max && *question.min >= *question.max)
        fail(Cause::input, "the lower limit must lie below the upper");
    return MeasurementReader(results, scope, question).read();
}

}  // namespace calstation
