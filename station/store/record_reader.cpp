#include "station/store/record_reader.hpp"

#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/store/connection.hpp"

namespace calstation {
namespace {

/// For rows that begin with a step and an attempt.
Attempt& attempt_of(Record& record, SqlRow& row) {
    return record.steps.at(integer_at(row, 0)).attempts.at(integer_at(row, 1));
}

void read_steps(Connection& connection, std::int64_t run, Record& record) {
    connection.query(
        R"(SELECT name, kind, coalesce(verdict, 'not_run') FROM steps WHERE run = ? ORDER BY step)",
        [&](SqlRow& row) {
            record.steps.push_back(
                {text_at(row, 0), parse_step_kind(text_at(row, 1)), parse_verdict(text_at(row, 2))});
        },
        run);
    connection.query(
        R"(SELECT step, verdict, message, started, duration
           FROM attempts WHERE run = ? ORDER BY step, attempt)",
        [&](SqlRow& row) {
            record.steps.at(integer_at(row, 0))
                .attempts.push_back(
                    {parse_verdict(text_at(row, 1)), text_at(row, 2), text_at(row, 3), real_at(row, 4)});
        },
        run);
    connection.query(
        R"(SELECT step, attempt, json FROM measurements WHERE run = ? ORDER BY step, attempt, number)",
        [&](SqlRow& row) {
            attempt_of(record, row).measurements.push_back(parse_measurement(Json::parse(text_at(row, 2))));
        },
        run);
}

}  // namespace

Record read_results(Connection& connection, std::int64_t run) {
    Record record;
    connection.query(
        R"(SELECT header, coalesce(verdict, 'running'), message, finished, duration
           FROM runs WHERE run = ?)",
        [&](SqlRow& row) {
            record.header = parse_header(Json::parse(text_at(row, 0)));
            record.outcome = {parse_verdict(text_at(row, 1)), text_at(row, 2), text_at(row, 3),
                              real_at(row, 4)};
        },
        run);
    read_steps(connection, run, record);
    mark_stages(record);
    connection.query(
        R"(SELECT json FROM calibrations WHERE run = ? ORDER BY rowid)",
        [&](SqlRow& row) { record.calibrations.push_back(parse_calibration(Json::parse(text_at(row, 0)))); },
        run);
    return record;
}

Record read_record(Connection& connection, std::int64_t run) {
    auto record = read_results(connection, run);
    connection.query(
        R"(SELECT step, attempt, cbor FROM attachments WHERE run = ? ORDER BY step, attempt, number)",
        [&](SqlRow& row) {
            attempt_of(record, row).attachments.push_back(parse_attachment(Json::from_cbor(text_at(row, 2))));
        },
        run);
    connection.query(R"(SELECT time, elapsed, text, remark FROM log WHERE run = ? ORDER BY number)",
                     [&](SqlRow& row) {
                         record.log.push_back(
                             {text_at(row, 0), real_at(row, 1), text_at(row, 2), integer_at(row, 3) != 0});
                     },
                     run);
    record.digest = connection.text(R"(SELECT digest FROM chain WHERE run = ? AND note = 0)", run);
    connection.query(
        R"(SELECT kind, time, author, text, certificate, replaces, customer, laboratory
           FROM notes WHERE run = ? ORDER BY note)",
        [&](SqlRow& row) {
            record.notes.push_back({text_at(row, 0), text_at(row, 1), text_at(row, 2), text_at(row, 3),
                                    text_at(row, 4), text_at(row, 5), text_at(row, 6), text_at(row, 7)});
        },
        run);
    return record;
}

}  // namespace calstation
