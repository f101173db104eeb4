#include "station/store/summary_writer.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "station/store/connection.hpp"
#include "station/store/summary_statements.hpp"

namespace calstation {
namespace {

/// The places of the rows, in the order of their key. SQLite fills its pages far sooner in that order.
template <typename Row>
std::vector<std::size_t> places_by_test(const std::vector<Row>& rows) {
    std::vector<std::size_t> places(rows.size());
    std::iota(places.begin(), places.end(), 0);
    std::ranges::stable_sort(places, {}, [&](std::size_t place) { return rows[place].test; });
    return places;
}

}  // namespace

void SummaryWriter::add_run(std::int64_t run, const SummaryRows::Run& row) {
    constexpr const char* insert_run = R"(
        INSERT OR REPLACE INTO summary_runs (
            run, time, simulated, counts, judged, attempt, is_latest, passed_last, casts_doubt, line, plan,
            duration, verdict, id, started, procedure, version, serial, part, revision, lot, work_order,
            station, socket, fixture, operator, debugging, mocked, others, message, recorded_attempt,
            has_condition, may_calibrate)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?))";
    // As its unit's only attempt, until `finish` finds others.
    connection_.execute(insert_run, run, row.time, row.simulated, row.counts, row.judged, row.judged,
                        row.judged, row.judged && row.verdict == "pass", row.casts_doubt, row.line, row.plan,
                        row.duration, row.verdict, row.id, row.started, row.procedure, row.version,
                        row.serial, row.part, row.revision, row.lot, row.work_order, row.station, row.socket,
                        row.fixture, row.operator_name, row.debugging, row.mocked, row.others, row.message,
                        row.recorded_attempt, row.has_condition, row.may_calibrate);
}

void SummaryWriter::add_results(std::int64_t run, const SummaryRows& rows) {
    const auto time = rows.run.time;
    connection_.execute(R"(DELETE FROM summary_values WHERE run = ?)", run);
    connection_.execute(R"(DELETE FROM summary_steps WHERE run = ?)", run);
    connection_.execute(R"(DELETE FROM summary_failures WHERE run = ?)", run);
    for (const auto place : places_by_test(rows.tests)) {
        const auto& test = rows.tests[place];
        connection_.execute(R"(INSERT OR IGNORE INTO summary_tests VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?))",
                            test.test, rows.run.procedure, test.step, test.name, rows.run.part, test.unit,
                            test.min, test.max, test.equals);
    }
    for (const auto place : places_by_test(rows.values)) {
        const auto& value = rows.values[place];
        connection_.execute(R"(INSERT INTO summary_values VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?))", run,
                            value.test, place, time, value.number, value.failed, value.verdict,
                            value.uncertainty, value.text, value.expected, value.exact, value.note);
    }
    for (const auto& step : rows.steps) {
        connection_.execute(R"(INSERT INTO summary_steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?))", run,
                            step.place, time, step.tries, step.duration, step.step, step.kind, step.verdict,
                            step.message);
    }
    for (std::size_t place = 0; const auto& failure : rows.failures) {
        connection_.execute(R"(INSERT INTO summary_failures VALUES (?, ?, ?, ?, ?))", run, place++, time,
                            failure.step, failure.name);
    }
}

void SummaryWriter::note_neighbours(std::int64_t run, const SummaryRows& rows) {
    const auto& row = rows.run;
    if (row.casts_doubt || !rows.calibrations.empty()) doubted_serials_.insert(row.serial);
    if (!row.judged) return;
    judged_runs_.push_back({row.line, row.time, run});
    if (row.serial.empty()) return;
    auto& earliest =
        units_.try_emplace({row.serial, row.simulated, row.procedure, row.part}, row.time).first->second;
    earliest = std::min(earliest, row.time);
}

void SummaryWriter::add(std::int64_t run, const SummaryRows& rows) {
    const auto& row = rows.run;
    add_run(run, row);
    if (row.verdict == to_string(Verdict::running)) return;
    add_results(run, rows);
    for (const auto& calibration : rows.calibrations) {
        connection_.execute(summary_sql::keep_latest_calibration, row.simulated, row.serial, calibration.name,
                            run, row.time, row.procedure, calibration.due);
    }
    for (const auto& instrument : rows.instruments) {
        connection_.execute(summary_sql::keep_latest_instrument, row.simulated, row.fixture, instrument.role,
                            run, row.time, instrument.serial, instrument.identity, instrument.standard,
                            instrument.due);
    }
    note_neighbours(run, rows);
}

void SummaryWriter::finish() {
    for (const auto& [unit, earliest] : units_) {
        const auto& [serial, simulated, procedure, part] = unit;
        for (const auto* statement : summary_sql::number_attempts)
            connection_.execute(statement, serial, simulated, procedure, part, earliest);
    }
    for (const auto& [line, time, run] : judged_runs_)
        connection_.execute(summary_sql::mark_turns, line, time, run);
    for (const auto& serial : doubted_serials_) connection_.execute(summary_sql::mark_doubts, serial);
    units_.clear();
    judged_runs_.clear();
    doubted_serials_.clear();
}

}  // namespace calstation
