#include "station/store/store.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/store/chain.hpp"
#include "station/store/connection.hpp"
#include "station/store/run_lock.hpp"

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
    connection.query(
        R"(SELECT step, attempt, cbor FROM attachments WHERE run = ? ORDER BY step, attempt, number)",
        [&](SqlRow& row) {
            attempt_of(record, row).attachments.push_back(parse_attachment(Json::from_cbor(text_at(row, 2))));
        },
        run);
}

}  // namespace

Store::Store(const std::filesystem::path& path) {
    using_store(path, "open", [&] {
        connection_ = std::make_unique<Connection>(path);
        mark_interrupted();
    });
}

Store::~Store() = default;

void Store::mark_interrupted() {
    constexpr const char* interrupt_current_step = R"(
        UPDATE steps SET verdict = 'interrupted'
        WHERE run = ?1 AND step = (SELECT min(step) FROM steps WHERE run = ?1 AND verdict IS NULL))";
    constexpr const char* interrupt_run = R"(
        UPDATE runs
        SET verdict = 'interrupted', message = 'the station stopped before it could store a verdict',
            duration = (SELECT total(duration) FROM attempts WHERE run = ?1)
        WHERE run = ?1)";
    const auto abandoned = [&] {
        std::vector<std::int64_t> found;
        connection_->query(R"(SELECT run FROM runs WHERE verdict IS NULL)", [&](SqlRow& row) {
            const auto run = integer_at(row, 0);
            if (!RunLock::is_alive(connection_->path(), run)) found.push_back(run);
        });
        return found;
    };
    if (abandoned().empty()) return;
    WriteTransaction transaction(connection_->database());
    for (const auto run : abandoned()) {  // again under the lock: it may have finished meanwhile
        connection_->execute(interrupt_current_step, run);
        connection_->execute(R"(UPDATE steps SET verdict = 'not_run' WHERE run = ? AND verdict IS NULL)",
                             run);
        connection_->execute(interrupt_run, run);
        add_link(*connection_, run);
    }
    transaction.commit();
}

std::int64_t Store::resolve(const std::string& run) {
    std::vector<std::int64_t> found;
    const auto keep = [&](SqlRow& row) { found.push_back(integer_at(row, 0)); };
    if (run == "last") {
        connection_->query(R"(SELECT run FROM runs ORDER BY run DESC LIMIT 1)", keep);
    } else if (!run.empty()) {
        connection_->query(R"(SELECT run FROM runs WHERE id >= ?1 AND id < ?1 || '~' LIMIT 2)", keep,
                           lower(run));
    }
    if (found.empty())
        fail(Cause::input, "there is no run '{}' in {}; 'calstation runs' lists them", run,
             connection_->path().string());
    if (found.size() > 1) fail(Cause::input, "several runs begin with '{}'; give more of the id", run);
    return found.front();
}

Record Store::load(const std::string& run, bool with_transcript) {
    return using_store(connection_->path(), "read", [&] {
        const SQLite::Transaction snapshot(connection_->database());
        const auto number = resolve(run);
        Record record;
        connection_->query(
            R"(SELECT header, coalesce(verdict, 'running'), message, finished, duration
               FROM runs WHERE run = ?)",
            [&](SqlRow& row) {
                record.header = parse_header(Json::parse(text_at(row, 0)));
                record.outcome = {parse_verdict(text_at(row, 1)), text_at(row, 2), text_at(row, 3),
                                  real_at(row, 4)};
            },
            number);
        read_steps(*connection_, number, record);
        connection_->query(R"(SELECT time, elapsed, text, remark FROM log WHERE run = ? ORDER BY number)",
                           [&](SqlRow& row) {
                               record.log.push_back({text_at(row, 0), real_at(row, 1), text_at(row, 2),
                                                     integer_at(row, 3) != 0});
                           },
                           number);
        connection_->query(R"(SELECT json FROM calibrations WHERE run = ? ORDER BY rowid)",
                           [&](SqlRow& row) {
                               record.calibrations.push_back(parse_calibration(Json::parse(text_at(row, 0))));
                           },
                           number);
        record.digest = connection_->text(R"(SELECT digest FROM chain WHERE run = ? AND note = 0)", number);
        connection_->query(
            R"(SELECT kind, time, author, text, certificate, replaces, customer, laboratory
               FROM notes WHERE run = ? ORDER BY note)",
            [&](SqlRow& row) {
                record.notes.push_back({text_at(row, 0), text_at(row, 1), text_at(row, 2), text_at(row, 3),
                                        text_at(row, 4), text_at(row, 5), text_at(row, 6), text_at(row, 7)});
            },
            number);
        if (!with_transcript) return record;
        connection_->query(R"(SELECT cbor FROM transcript WHERE run = ? ORDER BY number)",
                           [&](SqlRow& row) {
                               std::ranges::move(parse_transcript(Json::from_cbor(text_at(row, 0))),
                                                 std::back_inserter(record.transcript));
                           },
                           number);
        return record;
    });
}

std::vector<StoredCalibration> Store::calibrations(const std::string& serial, bool simulated) {
    // With max(run) in the list, SQLite takes the other columns from the row of the latest run.
    constexpr const char* select_latest = R"(
        SELECT json, id,
            (SELECT later.id FROM runs AS later
             WHERE later.serial = ?1 AND later.simulated = ?2 AND later.procedure = latest.procedure
               AND later.run > latest.run AND later.verdict = 'fail')
        FROM (SELECT max(run) AS run, json, id, procedure FROM runs JOIN calibrations USING (run)
              WHERE serial = ?1 AND serial != '' AND simulated = ?2 AND verdict = 'pass'
              GROUP BY name) AS latest)";
    return using_store(connection_->path(), "read", [&] {
        std::vector<StoredCalibration> found;
        const auto keep = [&](SqlRow& row) {
            found.push_back({.calibration = parse_calibration(Json::parse(text_at(row, 0))),
                             .run = text_at(row, 1),
                             .failed_since = text_at(row, 2)});
        };
        connection_->query(select_latest, keep, serial, simulated);
        return found;
    });
}

bool Store::was_left_safe(const std::string& fixture) {
    // If the last run was one of a batch, the runs in the other sockets must have ended safely too.
    constexpr const char* select_left_safe = R"(
        WITH latest AS (SELECT run, left_safe, header ->> 'batch' AS batch FROM runs
                        WHERE fixture = ?1 AND verdict IS NOT NULL ORDER BY run DESC LIMIT 1)
        SELECT left_safe AND (coalesce(batch, '') = '' OR NOT EXISTS (
            SELECT 1 FROM runs
            WHERE fixture = ?1 AND run > latest.run - 1000 AND NOT left_safe
              AND header ->> 'batch' = latest.batch))
        FROM latest)";
    return using_store(connection_->path(), "read", [&] {
        bool safe = true;  // if the fixture has had no run
        connection_->query(
            select_left_safe, [&](SqlRow& row) { safe = integer_at(row, 0) != 0; }, fixture);
        return safe;
    });
}

}  // namespace calstation
