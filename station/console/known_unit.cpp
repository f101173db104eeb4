#include "station/console/known_unit.hpp"

#include <algorithm>
#include <set>

#include "reports/document.hpp"
#include "reports/laboratory.hpp"
#include "station/app/places.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

namespace {

constexpr long days_of_one_visit = 14;
constexpr long most_runs_looked_at = 10;

bool was_cut_short(const RunSummary& run) {
    return run.verdict == Verdict::interrupted || run.verdict == Verdict::aborted ||
           run.verdict == Verdict::error;
}

RecordFilter runs_of_unit(const RunRequest& request) {
    return {.serial = request.serial,
            .limit = most_runs_looked_at,
            .simulated = load_fixture(find_fixture(request.fixture)).is_simulated};
}

bool is_finished_step(const Step& step) {
    return step.verdict == Verdict::pass || step.verdict == Verdict::fail;
}

bool has_finished_a_part(const Record& record, const Plan& plan) {
    std::set<std::string> begun;
    std::set<std::string> unfinished = {""};  // steps with no part are never kept
    for (const auto& step : record.steps) {
        const auto* planned = find_named(plan.steps, step.name);
        if (planned == nullptr || step.verdict == Verdict::skipped) continue;
        (is_finished_step(step) ? begun : unfinished).insert(planned->part);
    }
    return !std::ranges::includes(unfinished, begun);
}

std::string describe_unfinished(const Record& record) {
    const auto& header = record.header;
    std::vector<std::string> settings;
    settings.reserve(header.changed_parameters.size());
    for (const auto& [name, value] : settings_of(header))
        settings.push_back(fmt::format("{}={}", name, value));
    return fmt::format("run {} of {} UTC was cut short, with {} of {} done{}.", short_id(header.id),
                       report::readable_time(header.started).substr(0, 16),
                       std::ranges::count_if(record.steps, is_finished_step),
                       counted(record.steps.size(), "step"),
                       settings.empty() ? "" : " and the settings " + join(settings, " "));
}

}  // namespace

std::optional<EarlierDetails> find_earlier_details(const RunRequest& request, const Places& places) {
    Store store(places.database);
    std::optional<EarlierDetails> found;
    for (const auto& run : store.runs(runs_of_unit(request))) {
        const auto record = store.load(run.id);
        const report::Issue issue(record, {});  // with what an approval has corrected
        EarlierDetails earlier{{issue.item, issue.customer}, run.started.substr(0, 10)};
        auto& item = earlier.details.item;
        if (earlier.day < date_in_days(-days_of_one_visit)) item.received = item.order = "";
        // A quick check since then, with no details, must not hide whose unit it is.
        if (!issue.customer.empty() || !item.asset.empty()) return earlier;
        if (!found) found = earlier;
    }
    return found;
}

std::optional<UnfinishedRun> find_unfinished_run(const RunRequest& request, const Places& places) {
    Store store(places.database);
    // On a line this one query is all that a unit costs.
    if (request.serial.empty() || std::ranges::none_of(store.runs({.serial = request.serial}), was_cut_short))
        return {};
    const auto script = requested_procedure(request, places).load();
    auto filter = runs_of_unit(request);
    filter.procedure = script.plan().procedure.name;
    for (const auto& run : store.runs(filter)) {
        if (!was_cut_short(run)) break;
        const auto record = store.load(run.id);
        const auto& condition = record.header.condition;
        if (has_finished_a_part(record, script.plan()))
            return UnfinishedRun{run.id, describe_unfinished(record), condition && condition->adjusted};
    }
    return {};
}

}  // namespace calstation::console
