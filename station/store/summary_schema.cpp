#include "station/store/summary_schema.hpp"

#include <fmt/format.h>

namespace calstation {

// The central database has the same tables and columns, and further indexes. Here the rows of a run lie
// together, so that storing one touches few pages however many measurements it has.
// Every text is valid UTF-8 without NUL, and every name is short enough for an index: see summary_rows.hpp.
// A flag is 0 or 1. Runs are in the order of (time, run).
std::string summary_tables(std::string_view schema) {
    return fmt::format(R"(
CREATE TABLE {0}.summary_runs (
    run         INTEGER PRIMARY KEY,
    time        INTEGER NOT NULL,            -- of its start, in ms since 1970
    simulated   INTEGER NOT NULL,
    counts      INTEGER NOT NULL,            -- it has ended, and had neither a mock nor chosen steps
    judged      INTEGER NOT NULL,            -- it counts, and passed, failed, or was cut short after a failure
    attempt     INTEGER NOT NULL DEFAULT 0,  -- among the judged runs of its simulated, procedure, part, serial
    is_latest   INTEGER NOT NULL DEFAULT 0,  -- of those attempts
    passed_last INTEGER NOT NULL DEFAULT 0,  -- only in attempt 1: the latest attempt passed
    casts_doubt INTEGER NOT NULL,            -- on a calibration from before: the unit failed, if only as found
    line        INTEGER NOT NULL,            -- a hash of simulated, procedure, part, station, fixture, socket
    plan        INTEGER NOT NULL,            -- a hash of its version and of the tests that it has values of
    is_turn     INTEGER NOT NULL DEFAULT 0,  -- it is judged, and its line's judged run before had not this plan
    duration    REAL NOT NULL,
    verdict     TEXT NOT NULL,               -- 'running' until it has one
    id          TEXT NOT NULL,
    started     TEXT NOT NULL,
    procedure   TEXT NOT NULL,
    version     TEXT NOT NULL,
    serial      TEXT NOT NULL,               -- without one, a run is a unit of its own
    part        TEXT NOT NULL,
    revision    TEXT NOT NULL,
    lot         TEXT NOT NULL,
    work_order  TEXT NOT NULL,
    station     TEXT NOT NULL,
    socket      TEXT NOT NULL,
    fixture     TEXT NOT NULL,
    operator    TEXT NOT NULL,
    debugging   INTEGER NOT NULL,            -- it ran chosen steps
    mocked      INTEGER NOT NULL,
    others      TEXT NOT NULL,               -- the unit's further fields as a JSON object, or empty
    message     TEXT NOT NULL,
    recorded_attempt INTEGER NOT NULL,       -- as its station counted when it began, or 0
    has_condition    INTEGER NOT NULL,       -- it has steps as found or as left
    may_calibrate    INTEGER NOT NULL        -- its text names calibration.save
);
CREATE INDEX {0}.summary_runs_by_time ON summary_runs (time);
CREATE INDEX {0}.summary_runs_by_id ON summary_runs (id);
CREATE INDEX {0}.summary_runs_by_serial ON summary_runs (serial, time);
CREATE INDEX {0}.summary_runs_by_lot ON summary_runs (lot, time);
CREATE INDEX {0}.summary_runs_by_line ON summary_runs (line, time) WHERE judged = 1;
CREATE INDEX {0}.summary_turns ON summary_runs (time) WHERE is_turn = 1;

CREATE TABLE {0}.summary_tests (             -- one row for each population
    test      INTEGER PRIMARY KEY,           -- a hash of the rest
    procedure TEXT NOT NULL,
    step      TEXT NOT NULL,
    name      TEXT NOT NULL,
    part      TEXT NOT NULL,
    unit      TEXT NOT NULL,
    min       REAL,
    max       REAL,
    equals    REAL                           -- if that limit is a number
);
CREATE INDEX {0}.summary_tests_by_name ON summary_tests (name);

CREATE TABLE {0}.summary_values (            -- of each step's last try, but for those that were measured again
    run         INTEGER NOT NULL,
    test        INTEGER NOT NULL,
    place       INTEGER NOT NULL,            -- among the run's values, from 0
    time        INTEGER NOT NULL,            -- the run's
    number      REAL,                        -- NULL unless it is a reading; of a series, the worst
    failed      INTEGER NOT NULL,            -- its verdict is fail or error
    verdict     TEXT NOT NULL,
    uncertainty REAL,                        -- expanded
    text        TEXT,                        -- a value that `number` does not hold in full
    expected    TEXT,                        -- an `equals` that the test does not hold in full
    exact       TEXT,                        -- if any is not a plain number: JSON [value, min, max, equals]
    note        TEXT NOT NULL,
    PRIMARY KEY (run, test, place)
) WITHOUT ROWID;

CREATE TABLE {0}.summary_steps (             -- those that were tried
    run      INTEGER NOT NULL,
    place    INTEGER NOT NULL,               -- among the declared steps, from 0
    time     INTEGER NOT NULL,               -- the run's
    tries    INTEGER NOT NULL,
    duration REAL NOT NULL,                  -- of all its tries
    step     TEXT NOT NULL,
    kind     TEXT NOT NULL,
    verdict  TEXT NOT NULL,
    message  TEXT NOT NULL,                  -- of its last try
    PRIMARY KEY (run, place)
) WITHOUT ROWID;

CREATE TABLE {0}.summary_failures (          -- why a judged run did not pass; each step and name once
    run   INTEGER NOT NULL,
    place INTEGER NOT NULL,
    time  INTEGER NOT NULL,                  -- the run's
    step  TEXT NOT NULL,
    name  TEXT NOT NULL,                     -- empty if the step failed without a failed measurement
    PRIMARY KEY (run, place)
) WITHOUT ROWID;
CREATE INDEX {0}.summary_failures_by_time ON summary_failures (time);

CREATE TABLE {0}.summary_calibrations (      -- those in force: the latest that a passed run left
    simulated    INTEGER NOT NULL,
    serial       TEXT NOT NULL,              -- never empty
    name         TEXT NOT NULL,
    run          INTEGER NOT NULL,
    time         INTEGER NOT NULL,           -- the run's
    procedure    TEXT NOT NULL,
    due          TEXT NOT NULL,              -- YYYY-MM-DD, or empty
    failed_since TEXT NOT NULL DEFAULT '',   -- the id of that procedure's first later run that casts doubt
    PRIMARY KEY (serial, simulated, name)
) WITHOUT ROWID;
CREATE INDEX {0}.summary_calibrations_by_due ON summary_calibrations (simulated, due);
CREATE INDEX {0}.summary_calibrations_in_doubt ON summary_calibrations (simulated) WHERE failed_since != '';

CREATE TABLE {0}.summary_instruments (       -- as the latest run that ended, and not of chosen steps, had each
    simulated INTEGER NOT NULL,
    fixture   TEXT NOT NULL,
    role      TEXT NOT NULL,
    run       INTEGER NOT NULL,
    time      INTEGER NOT NULL,              -- the run's
    serial    TEXT NOT NULL,
    identity  TEXT NOT NULL,
    standard  TEXT NOT NULL,                 -- its id in the register, or empty
    due       TEXT NOT NULL,
    PRIMARY KEY (simulated, fixture, role)
) WITHOUT ROWID;
)",
                       schema);
}

// Triggers fill the list, so that it also gets the runs of an older program that still has the store open.
std::string summary_queue_and_views() {
    return R"(
CREATE TABLE unsummarised (run INTEGER PRIMARY KEY);
INSERT INTO unsummarised SELECT run FROM runs;
CREATE TRIGGER summarise_new_run AFTER INSERT ON runs
    BEGIN INSERT OR IGNORE INTO unsummarised VALUES (NEW.run); END;
CREATE TRIGGER summarise_changed_run AFTER UPDATE ON runs
    BEGIN INSERT OR IGNORE INTO unsummarised VALUES (NEW.run); END;

CREATE VIEW run_results AS
    SELECT id, started, time / 1000.0 AS time, procedure, version, serial, part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, verdict, duration, message
    FROM summary_runs;
CREATE VIEW measurement_results AS
    SELECT id, started, r.time / 1000.0 AS time, r.procedure, version, serial, r.part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, r.verdict AS run_verdict,
           place, step, name, number AS value, text, unit, min, max, equals, expected AS equals_text,
           uncertainty, v.verdict, note
    FROM summary_runs AS r JOIN summary_values AS v USING (run) JOIN summary_tests USING (test);
CREATE VIEW step_results AS
    SELECT id, started, r.time / 1000.0 AS time, procedure, version, serial, part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, r.verdict AS run_verdict,
           place, step, kind, tries, s.duration, s.verdict, s.message
    FROM summary_runs AS r JOIN summary_steps AS s USING (run);
)";
}

}  // namespace calstation
