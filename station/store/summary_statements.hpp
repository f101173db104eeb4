#pragma once

// The statements that keep up those parts of a store's summary which depend on other runs. Each reads only
// the neighbours of what is new, however long the history is.

#include <array>

namespace calstation::summary_sql {

/// In this order, for each unit with a serial number that has new judged runs. They take its serial,
/// simulated, procedure and part, and the earliest time among those runs.
inline constexpr std::array number_attempts = {
    R"(UPDATE summary_runs SET attempt = later.attempt, is_latest = later.is_latest, passed_last = 0
       FROM (SELECT run, CASE WHEN lead(run) OVER in_order IS NULL THEN 1 ELSE 0 END AS is_latest,
                    row_number() OVER in_order + coalesce((
                        SELECT attempt FROM summary_runs
                        WHERE serial = $1 AND simulated = $2 AND procedure = $3 AND part = $4 AND judged = 1
                          AND time < $5
                        ORDER BY time DESC, run DESC LIMIT 1), 0) AS attempt
             FROM summary_runs
             WHERE serial = $1 AND simulated = $2 AND procedure = $3 AND part = $4 AND judged = 1 AND time >= $5
             WINDOW in_order AS (ORDER BY time, run)) AS later
       WHERE summary_runs.run = later.run
         AND (summary_runs.attempt != later.attempt OR summary_runs.is_latest != later.is_latest))",
    R"(UPDATE summary_runs SET is_latest = 0
       WHERE run = (SELECT run FROM summary_runs
                    WHERE serial = $1 AND simulated = $2 AND procedure = $3 AND part = $4 AND judged = 1
                      AND time < $5
                    ORDER BY time DESC, run DESC LIMIT 1))",
    R"(UPDATE summary_runs SET passed_last = latest.passed
       FROM (SELECT CASE WHEN verdict = 'pass' THEN 1 ELSE 0 END AS passed FROM summary_runs
             WHERE serial = $1 AND simulated = $2 AND procedure = $3 AND part = $4 AND judged = 1 AND time >= $5
             ORDER BY time DESC, run DESC LIMIT 1) AS latest
       WHERE passed_last != latest.passed
         AND run = (SELECT run FROM summary_runs
                    WHERE serial = $1 AND simulated = $2 AND procedure = $3 AND part = $4 AND judged = 1
                    ORDER BY time, run LIMIT 1))"};

/// For each new judged run, and the one after it in its line. It takes the line, the time and the run.
/// A neighbour is sought first at the same time and then at another, so that the index leads straight to it
/// however many runs share a time.
inline constexpr const char* mark_turns = R"(
    UPDATE summary_runs AS own
    SET is_turn = CASE WHEN plan = coalesce(
            (SELECT plan FROM summary_runs WHERE line = $1 AND judged = 1 AND time = own.time AND run < own.run
             ORDER BY run DESC LIMIT 1),
            (SELECT plan FROM summary_runs WHERE line = $1 AND judged = 1 AND time < own.time
             ORDER BY time DESC, run DESC LIMIT 1)) THEN 0 ELSE 1 END
    WHERE run IN ($3, coalesce(
            (SELECT run FROM summary_runs WHERE line = $1 AND judged = 1 AND time = $2 AND run > $3
             ORDER BY run LIMIT 1),
            (SELECT run FROM summary_runs WHERE line = $1 AND judged = 1 AND time > $2
             ORDER BY time, run LIMIT 1))))";

inline constexpr const char* keep_latest_calibration = R"(
    INSERT INTO summary_calibrations AS kept (simulated, serial, name, run, time, procedure, due)
    VALUES ($1, $2, $3, $4, $5, $6, $7)
    ON CONFLICT (serial, simulated, name) DO UPDATE
    SET run = excluded.run, time = excluded.time, procedure = excluded.procedure, due = excluded.due
    WHERE (excluded.time, excluded.run) >= (kept.time, kept.run))";

/// For each serial number that has a new calibration, or a new run that casts doubt.
inline constexpr const char* mark_doubts = R"(
    UPDATE summary_calibrations AS kept
    SET failed_since = coalesce((
        SELECT later.id FROM summary_runs AS later
        WHERE later.serial = $1 AND later.simulated = kept.simulated AND later.procedure = kept.procedure
          AND later.casts_doubt = 1 AND later.time >= kept.time
          AND (later.time > kept.time OR later.run > kept.run)
        ORDER BY later.time, later.run LIMIT 1), '')
    WHERE serial = $1)";

inline constexpr const char* keep_latest_instrument = R"(
    INSERT INTO summary_instruments AS kept (simulated, fixture, role, run, time, serial, identity, standard, due)
    VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
    ON CONFLICT (simulated, fixture, role) DO UPDATE
    SET run = excluded.run, time = excluded.time, serial = excluded.serial, identity = excluded.identity,
        standard = excluded.standard, due = excluded.due
    WHERE (excluded.time, excluded.run) >= (kept.time, kept.run))";

}  // namespace calstation::summary_sql
