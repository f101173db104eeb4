#include "station/console/run_request.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include "reports/document.hpp"
#include "station/app/filing.hpp"
#include "station/app/places.hpp"
#include "station/app/report_debt.hpp"
#include "station/console/run_source.hpp"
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
constexpr std::string_view advice_on_retests = "; set the unit aside, or go on with --override";

constexpr std::size_t most_listed = 3;

std::vector<std::string> failure_lines(const Record& record) {
    std::vector<std::string> lines;
    for (const auto& step : record.steps) {
        if (step.verdict != Verdict::fail || step.is_superseded) continue;
        for (const auto& each : step.attempts.back().measurements) {
            if (!is_bad(each.verdict)) continue;
            lines.push_back(fmt::format("{}: {} is {}; the limit is {}", step.name, each.name,
                                        with_unit(show(each).value, each.unit), show(each).limits));
        }
    }
    if (lines.size() > most_listed) {
        lines[most_listed] = fmt::format("and {} more", lines.size() - most_listed);
        lines.resize(most_listed + 1);
    }
    return lines;
}

/// "soak: stopped" for "soak: own.lua:4: stopped".
std::string without_place_in_file(std::string text) {
    const auto ending = text.find(".lua:");
    const auto end = text.find(": ", ending);
    if (end == std::string::npos) return text;
    const auto before = text.rfind(": ", ending);
    const auto start = before == std::string::npos ? 0 : before + 2;
    text.erase(start, end + 2 - start);
    return text;
}

std::string verdict_reasons(const Record& record) {
    std::vector<std::string> lines = {report::summary_of(record)};
    if (record.outcome.verdict == Verdict::aborted) lines[0] = without_place_in_file(lines[0]);
    if (const auto at = lines[0].find(advice_to_override); at != std::string::npos)
        lines[0] = lines[0].substr(0, at) + ". Put that right, or give a reason below to override it.";
    if (const auto at = lines[0].find(advice_on_retests); at != std::string::npos)
        lines[0] = lines[0].substr(0, at) + ". Set the unit aside, or give a reason below to override it.";
    std::ranges::copy(failure_lines(record), std::back_inserter(lines));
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
    UnitOutcome outcome{.text = verdict_reasons(record),
                        .socket = record.header.socket,
                        .serial = record.header.serial,
                        .attempt = record.header.attempt,
                        .failures = join(failure_lines(record), "\n")};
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
        outcome.report_stem = folder / file_stem(record.header);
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
    header.unit = request.fields;
    header.signed_in_as = request.signed_in_as;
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

std::string title_of(const RunRequest& request) {
    if (!request.units.empty()) return counted(request.units.size(), "unit");
    return request.serial.empty() ? "The unit" : "Unit " + request.serial;
}

std::vector<std::string> serials_of(const RunRequest& request) {
    if (request.units.empty()) return {request.serial};
    std::vector<std::string> serials;
    serials.reserve(request.units.size());
    for (const auto& unit : request.units) serials.push_back(unit.serial);
    return serials;
}

UnitScreening screen_request(const RunRequest& request, const Places& places) {
    try {
        const RunSource source(request, places);
        auto found = screen_unit(source.fixture(), source.unit_request(request.serial), places.database);
        if (!found.refusal && request.serial.empty())
            source.check_serial_is_read(found.procedure.load().plan());
        return found;
    } catch (const std::exception& problem) {
        return {UnitRefusal{UnitRefusal::Reason::procedure, problem.what()}};
    }
}

std::string screening_in_words(const UnitScreening& screening) {
    std::vector<std::string> words = {screening.procedure_name};
    if (!screening.unit.fields.part.empty()) words.push_back("part " + screening.unit.fields.part);
    if (screening.attempt > 1) {
        words.push_back(fmt::format("retest: attempt {}", screening.attempt));
        if (const auto most = screening.most_attempts)
            words.back() += screening.attempt > *most ? ", by override" : fmt::format(" of {}", *most);
    }
    return join(words);
}

UnitProcedure requested_procedure(const RunRequest& request, const Places& places) {
    return RunSource(request, places).procedure_for(request.serial);
}

bool reads_serial(const RunRequest& request, const Places& places) {
    try {
        const RunSource source(request, places);
        source.check_serial_is_read(source.procedure_for("").load().plan());
        return true;
    } catch (const Error&) {
        return false;  // a run with a serial number says what else is wrong
    }
}

std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job) {
    std::optional<Record> earlier;
    auto settled = request;
    if (!request.resumes.empty()) {
        earlier = Store(places.database).load(request.resumes);
        settled.settings = settings_of(earlier->header);
        if (settled.fields == UnitFields()) settled.fields = earlier->header.unit;
    }
    const RunSource source(settled, places);
    std::vector<UnitProcedure> procedures;
    std::optional<Script> script;
    Needs needs;
    for (const auto& serial : serials_of(request)) {
        const auto& chosen = procedures.emplace_back(source.procedure_for(serial));
        const auto& plan = script.emplace(chosen.file, chosen.options).plan();
        if (serial.empty()) source.check_serial_is_read(plan);
        needs.insert(plan.needs.begin(), plan.needs.end());
    }
    BenchChoice choice{.fixture = request.fixture,
                       .program = places.program,
                       .store = places.database,
                       .configuration = places.config};
    if (earlier) {
        choice.seed = earlier->header.seed;
        choice.faults = earlier->header.faults;
    }
    LoadedBench bench(choice, needs);
    source.check(bench.fixture());
    if (bench.fixture().sockets.empty() != request.units.empty())
        fail(Cause::input, "the fixture's sockets have changed; choose it again");
    auto header = requested_header(settled, bench.header());
    header.locked_by = source.locked_by();
    const auto& plan = script.value().plan();
    if (earlier) take_over_header(header, earlier->header, plan);
    const auto folder = places.database.parent_path() / "reports";
    prepare_report_folder(folder);
    const auto header_for = [&](const std::string& socket) {
        auto own = header;
        if (request.socket_overrides.contains(socket)) {
            const auto& reason = request.socket_overrides.at(socket);
            own.override_reason = own.override_reason.empty() ? reason : reason + "; " + own.override_reason;
        }
        return own;
    };
    // The claims last as long as the runs. Then the window has the reports written.
    std::vector<std::unique_ptr<ReportDebt>> debts;
    const auto owe_reports = [&](const RunHeader& admitted) {
        debts.push_back(
            ReportDebt::incur(places.database, admitted.id, {folder, configuration_path(places.config)}));
    };
    if (request.units.empty()) {
        Run run(plan, header_for(""), job.services(bench));
        Store store(places.database);
        if (earlier) run.resume(*earlier, store);
        run.admit(&store);
        owe_reports(run.header());
        const auto& record = run.execute(&store);
        return {unit_outcome(record, run.is_stored(), folder)};
    }
    Batch batch(bench.fixture(), bench.backend(), request.units);
    for (std::size_t place = 0; place < request.units.size(); ++place) {
        const auto& socket = request.units[place].socket;
        batch.prepare([&] { return procedures[place].load(); }, header_for(socket),
                      job.services(bench, socket, batch.clock()));
    }
    std::vector<UnitOutcome> outcomes;
    for (const auto& [record, is_stored] : batch.execute(places.database, owe_reports))
        outcomes.push_back(unit_outcome(record, is_stored, folder));
    return outcomes;
}

}  // namespace calstation::console
