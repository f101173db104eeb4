#include "station/console/run_request.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include "reports/document.hpp"
#include "station/app/filing.hpp"
#include "station/app/places.hpp"
#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

namespace {

/// How the refusal of a standard ends. It speaks of the command line, and the window has a field in its
/// place.
constexpr std::string_view advice_to_override = "; put that right, or go on with --override";

std::string verdict_reasons(const Record& record) {
    constexpr std::size_t most_listed = 3;
    std::vector<std::string> lines = {report::summary_of(record)};
    if (const auto at = lines[0].find(advice_to_override); at != std::string::npos)
        lines[0] = lines[0].substr(0, at) + ". Put that right, or give a reason below to override it.";
    for (const auto& step : record.steps) {
        if (step.verdict != Verdict::fail || step.is_superseded) continue;
        for (const auto& each : step.attempts.back().measurements) {
            if (is_bad(each.verdict) && lines.size() <= most_listed)
                lines.push_back(fmt::format("{}: {} is {}; the limit is {}", step.name, each.name,
                                            with_unit(show(each).value, each.unit), show(each).limits));
        }
    }
    std::vector<std::string> remarks;
    for (const auto& entry : record.log) {
        if (!entry.remark || entry.text == record.outcome.message) continue;
        if (!entry.text.starts_with("CHECK THE BENCH")) {
            remarks.push_back("Note: " + entry.text);
        } else if (entry.text != lines[0]) {
            lines.insert(lines.begin(), entry.text);
        }
    }
    std::ranges::stable_partition(
        remarks, [](const std::string& text) { return text.starts_with("Note: OVERRIDDEN"); });
    if (remarks.size() > most_listed) {
        remarks[most_listed - 1] =
            fmt::format("The report has {} more notes.", remarks.size() - most_listed + 1);
        remarks.resize(most_listed);
    }
    lines.insert(lines.end(), remarks.begin(), remarks.end());
    return join(lines, "\n");
}

UnitOutcome unit_outcome(const Record& record, bool is_stored, const std::filesystem::path& folder) {
    UnitOutcome outcome{.text = verdict_reasons(record), .socket = record.header.socket};
    if (const auto& condition = record.header.condition) {
        outcome.condition = describe(*condition);
        // The banner gives it a line of its own.
        if (const auto at = outcome.text.find(outcome.condition); at != std::string::npos)
            outcome.text = std::string(trim(outcome.text.erase(at, outcome.condition.size())));
        outcome.is_found_out = condition->as_found == Conformity::out;
    }
    if (is_stored) {
        outcome.verdict = record.outcome.verdict;
        outcome.id = record.header.id;
        outcome.can_be_overridden = record.outcome.message.find(advice_to_override) != std::string::npos;
        return outcome;
    }
    const auto rescued = folder / (record.header.id + ".json");
    try {
        write_file(rescued, dump(record_json(record, true)));
        outcome.text += "\nThe results are in " + rescued.string();
    } catch (const Error& error) {
        outcome.text += std::string("\n") + error.what();
    }
    return outcome;
}

RunHeader requested_header(const RunRequest& request, RunHeader header) {
    header.serial = request.serial;
    header.operator_name = request.operator_name;
    header.item = request.details.item;
    header.customer = request.details.customer;
    header.temperature = request.details.temperature;
    header.humidity = request.details.humidity;
    header.override_reason = request.override_reason;
    return header;
}

/// Fills in what the operator has left empty. An override is not taken over: its reason was for that run.
void take_over_header(RunHeader& header, const RunHeader& earlier, const Plan& plan) {
    header.item.fill_from(earlier.item);
    if (header.customer.empty()) header.customer = earlier.customer;
    if (earlier.rule != plan.rule.name()) header.rule = earlier.rule;
    if (!earlier.started.starts_with(date_in_days(0))) return;  // the room of another day is not today's
    if (!header.temperature) header.temperature = earlier.temperature;
    if (!header.humidity) header.humidity = earlier.humidity;
}

}  // namespace

std::map<std::string, std::string> settings_of(const RunHeader& header) {
    std::map<std::string, std::string> settings;
    for (const auto& name : names_of(header.changed_parameters)) {
        const auto& value = header.parameters.at(name);
        const auto* number = std::get_if<double>(&value);  // with every digit, since it must be the same
        settings[name] = number != nullptr ? fmt::format("{}", *number) : to_text(value);
    }
    return settings;
}

std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job) {
    std::optional<Record> earlier;
    if (!request.resumes.empty()) earlier = Store(places.database).load(request.resumes);
    const auto settings = earlier ? settings_of(earlier->header) : request.settings;
    const auto load = [&] {
        return Script(find_procedure(request.procedure), {procedure_folder(), settings});
    };
    const auto script = load();
    BenchChoice choice{.fixture = request.fixture,
                       .program = places.program,
                       .store = places.database,
                       .configuration = places.config};
    if (earlier) {
        choice.seed = earlier->header.seed;
        choice.faults = earlier->header.faults;
    }
    LoadedBench bench(choice, script.plan().needs);
    if (bench.fixture().sockets.empty() != request.units.empty())
        fail(Cause::input, "the fixture's sockets have changed; choose it again");
    auto header = requested_header(request, bench.header());
    if (earlier) take_over_header(header, earlier->header, script.plan());
    const auto folder = places.database.parent_path() / "reports";
    prepare_report_folder(folder);
    if (request.units.empty()) {
        Run run(script.plan(), header, job.services(bench));
        Store store(places.database);
        if (earlier) run.resume(*earlier, store);
        const auto& record = run.execute(&store);
        return {unit_outcome(record, run.is_stored(), folder)};
    }
    Batch batch(bench.fixture(), bench.backend(), request.units);
    for (const auto& unit : request.units)
        batch.prepare(load, header, job.services(bench, unit.socket, batch.clock()));
    std::vector<UnitOutcome> outcomes;
    for (const auto& [record, is_stored] : batch.execute(places.database))
        outcomes.push_back(unit_outcome(record, is_stored, folder));
    return outcomes;
}

}  // namespace calstation::console
