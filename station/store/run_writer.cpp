#include "station/store/run_writer.hpp"

#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/transcript_cbor.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/store/chain.hpp"
#include "station/store/connection.hpp"
#include "station/store/delivery_plans.hpp"
#include "station/store/summary.hpp"

namespace calstation {

RunWriter::RunWriter(Store& store, Record& record, const std::vector<PlannedDelivery>& deliveries, Disk disk)
    : connection_(*store.connection_),
      record_(record),
      disk_(disk),
      flusher_(connection_.path().string() + "-wal") {
    using_store(connection_.path(), "write", [&] {
        if (disk_ == Disk::not_awaited) connection_.database().exec("PRAGMA synchronous = NORMAL");
        commit_with_summary(
            connection_, [&] { write_beginning(deliveries); }, [&] { summarise_as_running(); });
        connection_.database().exec("PRAGMA synchronous = NORMAL");  // the DiskFlusher takes over
    });
}

void RunWriter::write_beginning(const std::vector<PlannedDelivery>& deliveries) {
    const auto& header = record_.header;
    // For `Store::today`. An index is no part of the format, and every version can use a store that has
    // it.
    connection_.database().exec("CREATE INDEX IF NOT EXISTS runs_by_start ON runs (started)");
    constexpr const char* insert_header = R"(
            INSERT INTO runs (id, procedure, serial, operator, fixture, simulated, started, header)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?))";
    connection_.execute(insert_header, header.id, header.procedure.name, header.serial, header.operator_name,
                        header.fixture_in_use(), header.simulated, header.started, dump(header_json(header)));
    run_ = connection_.database().getLastInsertRowid();
    run_lock_.emplace(connection_.path(), run_);  // before any other process can see the row
    for (std::size_t step = 0; step < record_.steps.size(); ++step) {
        connection_.execute(R"(INSERT INTO steps (run, step, kind, name) VALUES (?, ?, ?, ?))", run_, step,
                            to_string(record_.steps[step].kind), record_.steps[step].name);
    }
    plan_deliveries(connection_, run_, deliveries);
}

/// The record may have its outcome before the store has.
void RunWriter::summarise_as_running() {
    summarise_record(connection_, run_, {.header = record_.header});
}

void RunWriter::write_header() {
    connection_.execute(R"(UPDATE runs SET header = ?, serial = ? WHERE run = ?)",
                        dump(header_json(record_.header)), record_.header.serial, run_);
}

void RunWriter::save_header() {
    using_store(connection_.path(), "write", [&] {
        commit_with_summary(
            connection_, [&] { write_header(); }, [&] { summarise_as_running(); });
    });
    flusher_.note_change(connection_.log_pages());
}

/// A later step may replace one, so all are written again.
void RunWriter::write_calibrations() {
    if (record_.calibrations.empty()) return;
    connection_.execute(R"(DELETE FROM calibrations WHERE run = ?)", run_);
    for (const auto& calibration : record_.calibrations) {
        connection_.execute(R"(INSERT INTO calibrations VALUES (?, ?, ?))", run_, calibration.name,
                            dump(calibration_json(calibration)));
    }
}

void RunWriter::write_attempt(std::size_t step, std::size_t number) {
    const auto& attempt = record_.steps[step].attempts[number];
    connection_.execute(R"(INSERT INTO attempts VALUES (?, ?, ?, ?, ?, ?, ?))", run_, step, number,
                        to_string(attempt.verdict), attempt.message, attempt.started, attempt.duration);
    for (std::size_t i = 0; i < attempt.measurements.size(); ++i) {
        connection_.execute(R"(INSERT INTO measurements VALUES (?, ?, ?, ?, ?))", run_, step, number, i,
                            dump(measurement_json(attempt.measurements[i])));
    }
    for (std::size_t i = 0; i < attempt.attachments.size(); ++i) {
        connection_.execute(R"(INSERT INTO attachments VALUES (?, ?, ?, ?, ?))", run_, step, number, i,
                            Json::to_cbor(attachment_json(attempt.attachments[i], true)));
    }
}

void RunWriter::write_transcript(Position& position) {
    if (record_.transcript.empty()) return;
    connection_.execute(R"(INSERT INTO transcript VALUES (?, ?, ?))", run_, position.transcripts,
                        transcript_cbor(record_.transcript));
    ++position.transcripts;
}

void RunWriter::save_transcript() {
    using_store(connection_.path(), "write", [&] { write_transcript(saved_); });
    record_.transcript.clear();
}

RunWriter::Position RunWriter::write_from(Position position, std::size_t settled) {
    write_transcript(position);
    for (; position.log < record_.log.size(); ++position.log) {
        const auto& entry = record_.log[position.log];
        connection_.execute(R"(INSERT INTO log VALUES (?, ?, ?, ?, ?, ?))", run_, position.log, entry.time,
                            entry.elapsed, entry.text, entry.remark);
    }
    for (; position.steps < record_.steps.size(); ++position.steps, position.attempts = 0) {
        const auto& step = record_.steps[position.steps];
        for (; position.attempts < step.attempts.size(); ++position.attempts)
            write_attempt(position.steps, position.attempts);
        if (position.steps >= settled) break;
        connection_.execute(R"(UPDATE steps SET verdict = ? WHERE run = ? AND step = ?)",
                            to_string(step.verdict), run_, position.steps);
    }
    return position;
}

void RunWriter::save(std::size_t settled, bool with_header) {
    flusher_.check();
    using_store(connection_.path(), "write", [&] {
        Position reached;
        const auto write = [&] {
            reached = write_from(saved_, settled);
            if (with_header) write_header();
            write_calibrations();
        };
        commit_with_summary(connection_, write, [&] {
            if (with_header) summarise_as_running();
        });
        saved_ = reached;
        record_.transcript.clear();
    });
    flusher_.note_change(connection_.log_pages());
}

void RunWriter::finish(bool left_safe) {
    const auto& outcome = record_.outcome;
    if (outcome.verdict == Verdict::pass) flusher_.check();
    using_store(connection_.path(), "write", [&] {
        if (!std::filesystem::exists(connection_.path()))
            throw std::runtime_error("the file was removed during the run");
        if (disk_ == Disk::awaited) connection_.database().exec("PRAGMA synchronous = FULL");
        constexpr const char* update_outcome = R"(
            UPDATE runs SET header = ?, verdict = ?, message = ?, finished = ?, duration = ?, left_safe = ?
            WHERE run = ?)";
        std::string digest;
        const auto write = [&] {
            write_from(saved_, record_.steps.size());
            write_calibrations();
            connection_.execute(update_outcome, dump(header_json(record_.header)), to_string(outcome.verdict),
                                outcome.message, outcome.finished, outcome.duration, left_safe, run_);
            queue_deliveries(connection_, run_, record_.header, outcome.verdict);
            digest = add_link(connection_, run_);
        };
        commit_with_summary(connection_, write, [&] { summarise_record(connection_, run_, record_); });
        record_.digest = digest;
    });
}

}  // namespace calstation
