#include "station/quality/studies.hpp"

#include <algorithm>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

using namespace report;

Json share(std::size_t part, std::size_t whole) {
    return whole == 0 ? Json() : Json(static_cast<double>(part) / static_cast<double>(whole));
}
std::string percent(const Json& value) {
    return value.is_null() ? "none" : fmt::format("{:.1f} %", 100 * value.get<double>());
}

void add_pareto(Study& study, const std::vector<Result>& failures) {
    std::map<std::string, std::set<std::string>> runs;
    for (const auto& each : failures)
        runs[fmt::format("{}: {}: {}", each.run.procedure, each.step, each.measurement.name)].insert(
            each.run.id);
    std::vector<std::pair<std::string, std::size_t>> counts;
    std::size_t total = 0;
    for (const auto& [cause, ids] : runs) total += counts.emplace_back(cause, ids.size()).second;
    std::ranges::stable_sort(counts, std::greater(), [](const auto& entry) { return entry.second; });
    Grid grid{{{"Rank", true}, {"Failure"}, {"Runs", true}, {"Cumulative", true}}};
    Plot plot{"Rank", false, {{"Failed runs"}}};
    study.json["pareto"] = Json::array();
    for (std::size_t rank = 0, sum = 0; const auto& [cause, count] : counts) {
        const auto cumulative = share(sum += count, total);
        study.json["pareto"].push_back({{"failure", cause}, {"count", count}, {"cumulative", cumulative}});
        grid.rows.push_back(
            row_of({std::to_string(++rank), cause, std::to_string(count), percent(cumulative)}));
        const auto x = static_cast<double>(rank);
        const auto y = static_cast<double>(count);
        if (rank <= 20)
            plot.panels[0].traces.push_back(
                {"", "line", {x - 0.35, x - 0.35, x + 0.35, x + 0.35}, {0, y, y, 0}});
    }
    if (!counts.empty())
        study.document.blocks.insert(study.document.blocks.end(), {Heading{"Failures, the commonest first"},
                                                                   Figure{"Pareto chart", plot}, grid});
}

}  // namespace

Row row_of(const std::vector<std::string>& cells) {
    Row row;
    for (const auto& cell : cells) row.fields.push_back({cell});
    return row;
}

RunFilter of_one_kind(Store& store, RunFilter filter, bool wanted) {
    const auto has = [&](bool simulated) {
        return !store.runs({.limit = 1, .simulated = simulated}).empty();
    };
    filter.simulated = wanted || (!has(false) && has(true));
    return filter;
}

Study begin_study(const std::string& title, const RunFilter& filter) {
    Study study{{{"simulated", filter.simulated == true}}, {title}};
    if (filter.simulated == true) {
        study.document.mark = "SIMULATED";
        study.document.blocks.emplace_back(
            Notice{"SIMULATED. These runs come from the virtual bench, and say nothing of any real unit."});
    }
    return study;
}

void add_yield(Study& study, Store& store, const RunFilter& filter) {
    struct Tally {
        std::size_t runs = 0, unjudged = 0, units = 0, first = 0, last = 0;
    };
    auto runs = store.runs(filter);
    std::ranges::reverse(runs);
    std::map<std::string, Tally> tallies = {{"", {}}};  // by procedure, and of all
    std::map<std::pair<std::string, std::string>, bool> passed;
    for (const auto& run : runs) {
        const bool is_judged = run.verdict == Verdict::pass || run.verdict == Verdict::fail;
        const bool is_pass = run.verdict == Verdict::pass;
        const std::pair unit{run.procedure, run.serial.empty() ? run.id : run.serial};
        const bool is_new = !passed.contains(unit);
        for (auto* tally : {&tallies[""], &tallies[run.procedure]}) {
            ++tally->runs;
            tally->unjudged += is_judged ? 0 : 1;
            if (!is_judged) continue;
            tally->units += is_new ? 1 : 0;
            tally->first += is_new && is_pass ? 1 : 0;
            tally->last = tally->last + (is_pass ? 1 : 0) - (!is_new && passed[unit] ? 1 : 0);
        }
        if (is_judged) passed[unit] = is_pass;
    }
    Grid grid{{{"Procedure"},
               {"Runs", true},
               {"Not judged", true},
               {"Units", true},
               {"First-pass yield", true},
               {"Final yield", true}}};
    for (const auto& [procedure, tally] : tallies) {
        const Json json = {{"runs", tally.runs},
                           {"not_judged", tally.unjudged},
                           {"units", tally.units},
                           {"first_pass_yield", share(tally.first, tally.units)},
                           {"final_yield", share(tally.last, tally.units)}};
        (procedure.empty() ? study.json : study.json["procedures"][procedure] = Json::object()).update(json);
        if (procedure.empty() && tallies.size() == 2) continue;
        grid.rows.push_back(
            row_of({procedure.empty() ? "All" : procedure, dump(json["runs"]), dump(json["not_judged"]),
                    dump(json["units"]), percent(json["first_pass_yield"]), percent(json["final_yield"])}));
    }
    study.document.blocks.insert(study.document.blocks.end(), {Heading{"Yield"}, grid});
    add_pareto(study, store.failures(filter));
}

Observations observations_of(Store& store, const RunFilter& filter, const std::string& name,
                             const std::string& step) {
    Observations seen{name};
    std::set<std::string> places;
    for (const auto& [run, step_name, measurement] : store.results(filter, name)) {
        const auto* value = std::get_if<double>(&measurement.value);
        if (value == nullptr || (!step.empty() && step != step_name)) continue;
        places.insert(fmt::format("{}: {}{}", run.procedure, step_name,
                                  measurement.unit.empty() ? "" : " in " + measurement.unit));
        seen.unit = measurement.unit;
        seen.min = measurement.limits.min;
        seen.max = measurement.limits.max;
        seen.values.push_back(*value);
        seen.parts.push_back(run.serial);
        seen.appraisers.push_back(run.operator_name);
    }
    if (places.empty()) fail(Cause::input, "none of these runs has a number named '{}'", name);
    if (places.size() > 1)
        fail(Cause::input,
             "'{}' is measured in several places ({}); choose with --procedure, --step or --since", name,
             join({places.begin(), places.end()}, "; "));
    return seen;
}

}  // namespace calstation
