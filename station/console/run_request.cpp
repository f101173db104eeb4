#include "station/console/run_request.hpp"

#include <nlohmann/json.hpp>
#include "reports/document.hpp"
#include "station/app/filing.hpp"
#include "station/app/places.hpp"
#include "station/core/files.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

namespace {

std::string verdict_reasons(const Record& record) {
    constexpr std::size_t most_listed = 3;
    std::vector<std::string> lines = {report::summary_of(record)};
    for (const auto& step : record.steps) {
        if (step.verdict != Verdict::fail) continue;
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
    if (remarks.size() > most_listed) {
        remarks[most_listed - 1] =
            fmt::format("The report has {} more notes.", remarks.size() - most_listed + 1);
        remarks.resize(most_listed);
    }
    lines.insert(lines.end(), remarks.begin(), remarks.end());
    return join(lines, "\n");
}

UnitOutcome unit_outcome(const Record& record, bool is_stored, const std::filesystem::path& folder) {
    const auto& socket = record.header.socket;
    if (is_stored) return {record.outcome.verdict, record.header.id, verdict_reasons(record), socket};
    const auto rescued = folder / (record.header.id + ".json");
    try {
        write_file(rescued, dump(record_json(record, true)));
    } catch (const Error& error) {
        return {Verdict::error, "", verdict_reasons(record) + "\n" + error.what(), socket};
    }
    return {Verdict::error, "", verdict_reasons(record) + "\nThe results are in " + rescued.string(), socket};
}

}  // namespace

std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job) {
    const auto load = [&] {
        return Script(find_procedure(request.procedure), {procedure_folder(), request.settings});
    };
    const auto script = load();
    LoadedBench bench({.fixture = request.fixture, .program = places.program, .store = places.database},
                      script.plan().needs);
    if (bench.fixture().sockets.empty() != request.units.empty())
        fail(Cause::input, "the fixture's sockets have changed; choose it again");
    auto header = bench.header();
    header.serial = request.serial;
    header.operator_name = request.operator_name;
    const auto folder = places.database.parent_path() / "reports";
    prepare_report_folder(folder);
    if (request.units.empty()) {
        Run run(script.plan(), header, job.services(bench));
        Store store(places.database);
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
