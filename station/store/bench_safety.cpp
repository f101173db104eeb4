// Which runs may have left a bench live, and what has been done about it.

#include <fcntl.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/files.hpp"
#include "station/core/guardian_report.hpp"
#include "station/core/record_json.hpp"
#include "station/store/chain.hpp"
#include "station/store/delivery_plans.hpp"
#include "station/store/run_lock.hpp"
#include "station/store/store.hpp"
#include "station/store/summary.hpp"

namespace calstation {
namespace {

RunHeader header_of_run(Connection& connection, std::int64_t run) {
    return parse_header(Json::parse(connection.text(R"(SELECT header FROM runs WHERE run = ?)", run)));
}

std::optional<GuardianReport> guardian_report_of(Connection& connection, const RunHeader& header) {
    const Descriptor file(
        open(guardian_report_path(connection.path(), header).c_str(), O_RDONLY | O_CLOEXEC));
    return read_guardian_report(file.get());
}

/// The guardian's lines, timed from the start of the run.
std::vector<LogEntry> log_entries(Connection& connection, const RunHeader& header,
                                  const GuardianReport& report) {
    const auto milliseconds =
        connection.integer(R"(SELECT (julianday(?) - julianday(?)) * 86400000)", report.time, header.started);
    std::vector<LogEntry> entries;
    entries.reserve(report.lines.size());
    for (const auto& line : report.lines)
        entries.push_back({report.time, static_cast<double>(milliseconds) / 1000, line, true});
    return entries;
}

void seal_as_interrupted(Connection& connection, std::int64_t run, const RunHeader& header) {
    constexpr const char* interrupt_current_step = R"(
        UPDATE steps SET verdict = 'interrupted'
        WHERE run = ?1 AND step = (SELECT min(step) FROM steps WHERE run = ?1 AND verdict IS NULL))";
    constexpr const char* append_log = R"(
        INSERT INTO log SELECT ?1, coalesce(max(number) + 1, 0), ?2, ?3, ?4, 1 FROM log WHERE run = ?1)";
    constexpr const char* interrupt_run = R"(
        UPDATE runs
        SET verdict = 'interrupted', message = ?2, left_safe = ?3,
            duration = (SELECT total(duration) FROM attempts WHERE run = ?1)
        WHERE run = ?1)";
    const auto report = guardian_report_of(connection, header);
    std::string message = "the station stopped before it could store a verdict";
    if (report) {
        for (const auto& entry : log_entries(connection, header, *report))
            connection.execute(append_log, run, entry.time, entry.elapsed, entry.text);
        message += report->is_confirmed ? "; the guardian made the bench safe"
                                        : "; the guardian could not confirm that the bench was safe";
    } else if (!header.fixture_in_use().empty()) {
        message += "; no guardian made the bench safe";
    }
    connection.execute(interrupt_current_step, run);
    connection.execute(R"(UPDATE steps SET verdict = 'not_run' WHERE run = ? AND verdict IS NULL)", run);
    connection.execute(interrupt_run, run, message, report && report->is_confirmed);
    queue_deliveries(connection, run, header, Verdict::interrupted);
    add_link(connection, run);
}

}  // namespace

void Store::mark_interrupted() {
    const auto abandoned = [&] {
        std::map<std::int64_t, RunHeader> found;
        connection_->query(R"(SELECT run FROM runs WHERE verdict IS NULL)", [&](SqlRow& row) {
            const auto run = integer_at(row, 0);
            if (!RunLock::is_alive(path(), run)) found[run] = header_of_run(*connection_, run);
        });
        return found;
    };
    std::set<std::filesystem::path> reports;
    for (const auto& [run, header] : abandoned()) reports.insert(guardian_report_path(path(), header));
    if (reports.empty()) return;
    std::ranges::for_each(reports, wait_for_guardian);

    std::vector<std::int64_t> sealed;
    const auto seal = [&] {
        for (const auto& [run, header] : abandoned()) {  // again under the lock: it may have finished since
            if (!reports.contains(guardian_report_path(path(), header))) continue;
            seal_as_interrupted(*connection_, run, header);
            sealed.push_back(run);
        }
    };
    commit_with_summary(*connection_, seal, [&] { summarise_stored(*connection_, sealed); });
    std::error_code absent;
    for (const auto& report : reports) std::filesystem::remove(report, absent);
}

void Store::add_guardian_lines(Record& running) {
    if (const auto report = guardian_report_of(*connection_, running.header))
        std::ranges::copy(log_entries(*connection_, running.header, *report),
                          std::back_inserter(running.log));
}

std::vector<UnsafeRun> Store::unsafe_runs(const std::string& fixture) {
    // A run that finds the bench unsafe and cannot mend that is itself not left safe, so the latest runs
    // tell. Version 0.1.0 wrote no note: there, a later run that was left safe had made everything safe.
    constexpr const char* select_not_left_safe = R"(
        SELECT run, id, verdict IS NULL FROM runs AS own
        WHERE run IN (SELECT run FROM runs WHERE fixture = ?1 ORDER BY run DESC LIMIT 100) AND NOT left_safe
          AND NOT EXISTS (SELECT 1 FROM notes WHERE notes.run = own.run AND kind = 'safe')
          AND NOT EXISTS (
              SELECT 1 FROM runs AS later
              WHERE later.fixture = ?1 AND later.run > own.run AND later.left_safe
                AND later.header ->> 'program_version' = '0.1.0'
                AND coalesce(nullif(later.header ->> 'batch', ''), later.id) IS NOT own.header ->> 'batch')
        ORDER BY run)";
    if (fixture.empty()) return {};
    return using_store(path(), "read", [&] {
        std::vector<UnsafeRun> found;
        const auto keep = [&](SqlRow& row) {
            const bool is_running = integer_at(row, 2) != 0;
            if (is_running) {  // then only if its station is stopped, and the guardian has failed
                const auto report =
                    guardian_report_of(*connection_, header_of_run(*connection_, integer_at(row, 0)));
                if (!report || report->is_confirmed) return;
            }
            found.push_back({text_at(row, 1), fixture, is_running});
        };
        connection_->query(select_not_left_safe, keep, fixture);
        return found;
    });
}

std::vector<UnsafeRun> Store::unsafe_runs() {
    // From one name to the next in the index, however many runs each has.
    constexpr const char* select_fixtures = R"(
        WITH RECURSIVE names (name) AS (
            SELECT '' UNION ALL
            SELECT (SELECT min(fixture) FROM runs WHERE fixture > name) FROM names WHERE name IS NOT NULL)
        SELECT name FROM names WHERE name != '')";
    return using_store(path(), "read", [&] {
        std::vector<UnsafeRun> found;
        connection_->query(select_fixtures, [&](SqlRow& row) {
            std::ranges::copy(unsafe_runs(text_at(row, 0)), std::back_inserter(found));
        });
        return found;
    });
}

std::vector<std::string> bench_warnings(const std::vector<UnsafeRun>& runs) {
    std::vector<std::string> warnings;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        if (i > 0 && runs[i].fixture == runs[i - 1].fixture) continue;
        warnings.push_back(fmt::format(
            "CHECK THE BENCH: run {} may have left an output on, on the fixture '{}'. See to it, and run "
            "'calstation safe --fixture' with that fixture's file.",
            short_id(runs[i].id), runs[i].fixture));
    }
    return warnings;
}

}  // namespace calstation
