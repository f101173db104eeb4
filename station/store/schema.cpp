#include "station/store/schema.hpp"

#include <SQLiteCpp/Backup.h>
#include <sqlite3.h>

#include <filesystem>

#include "station/core/error.hpp"
#include "station/store/connection.hpp"
#include "station/store/summary_schema.hpp"

namespace calstation {
namespace {

constexpr int application_id = 0x43414C53;  // "CALS"

constexpr const char* store_schema_version_1 = R"(
CREATE TABLE runs (
    run       INTEGER PRIMARY KEY,
    id        TEXT NOT NULL UNIQUE,
    procedure TEXT NOT NULL,
    serial    TEXT NOT NULL,
    operator  TEXT NOT NULL,
    fixture   TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    started   TEXT NOT NULL,
    header    TEXT NOT NULL,              -- JSON: the rest of what the run began with
    verdict   TEXT,                       -- NULL while it runs
    message   TEXT NOT NULL DEFAULT '',
    finished  TEXT NOT NULL DEFAULT '',
    duration  REAL NOT NULL DEFAULT 0,
    left_safe INTEGER NOT NULL DEFAULT 0  -- every safe state was confirmed at its end
);
CREATE INDEX runs_unfinished ON runs (run) WHERE verdict IS NULL;
CREATE INDEX runs_by_serial ON runs (serial);
CREATE INDEX runs_by_fixture ON runs (fixture);

CREATE TABLE steps (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    kind    TEXT NOT NULL,
    name    TEXT NOT NULL,
    verdict TEXT,                         -- NULL until the run has passed it
    PRIMARY KEY (run, step)
) WITHOUT ROWID;

CREATE TABLE attempts (
    run      INTEGER NOT NULL REFERENCES runs,
    step     INTEGER NOT NULL,
    attempt  INTEGER NOT NULL,
    verdict  TEXT NOT NULL,
    message  TEXT NOT NULL,
    started  TEXT NOT NULL,
    duration REAL NOT NULL,
    PRIMARY KEY (run, step, attempt)
) WITHOUT ROWID;

CREATE TABLE measurements (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    json    TEXT NOT NULL,
    name    AS (json_extract(json, '$.name')),
    value   AS (json_extract(json, '$.value')),
    unit    AS (json_extract(json, '$.unit')),
    min     AS (json_extract(json, '$.min')),
    max     AS (json_extract(json, '$.max')),
    verdict AS (json_extract(json, '$.verdict')),
    PRIMARY KEY (run, step, attempt, number)
) WITHOUT ROWID;

CREATE TABLE attachments (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    cbor    BLOB NOT NULL,                -- the attachment's JSON form, with every bit of each sample
    PRIMARY KEY (run, step, attempt, number)
);

CREATE TABLE calibrations (
    run  INTEGER NOT NULL REFERENCES runs,
    name TEXT NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (run, name)
);

CREATE TABLE transcript (
    run    INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    cbor   BLOB NOT NULL,                 -- the exchanges since the row before
    PRIMARY KEY (run, number)
);
CREATE TABLE notes (
    note        INTEGER PRIMARY KEY,
    run         INTEGER NOT NULL REFERENCES runs,
    kind        TEXT NOT NULL,
    time        TEXT NOT NULL,
    author      TEXT NOT NULL,
    text        TEXT NOT NULL,
    certificate TEXT NOT NULL,
    replaces    TEXT NOT NULL,
    customer    TEXT NOT NULL,
    laboratory  TEXT NOT NULL
);
CREATE INDEX notes_by_run ON notes (run);

CREATE TABLE chain (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    run    INTEGER NOT NULL,
    note   INTEGER NOT NULL,              -- 0 for the run itself
    id     TEXT NOT NULL,
    hash   TEXT NOT NULL,                 -- of its rows
    digest TEXT NOT NULL                  -- of that and of the digest before
);
CREATE INDEX chain_by_run ON chain (run);

CREATE TABLE log (
    run     INTEGER NOT NULL REFERENCES runs,
    number  INTEGER NOT NULL,
    time    TEXT NOT NULL,
    elapsed REAL NOT NULL,
    text    TEXT NOT NULL,
    remark  INTEGER NOT NULL,
    PRIMARY KEY (run, number)
) WITHOUT ROWID;
)";

/// The queue of `[[after]]`. It changes after a run has finished, so it is no part of the chain.
constexpr const char* store_schema_version_2 = R"(
CREATE TABLE receivers (
    receiver   INTEGER PRIMARY KEY,
    fixture    TEXT NOT NULL,             -- the path of the file that says how to reach it
    address    TEXT NOT NULL,             -- only to find it in that file
    failures   INTEGER NOT NULL DEFAULT 0,
    last_try   TEXT NOT NULL DEFAULT '',  -- this and the rest are of the latest of those failures
    next_try   TEXT NOT NULL DEFAULT '',
    was_slow   INTEGER NOT NULL DEFAULT 0,
    last_error TEXT NOT NULL DEFAULT '',
    UNIQUE (fixture, address)
);

CREATE TABLE planned_deliveries (         -- only while the run has no verdict
    run      INTEGER NOT NULL REFERENCES runs,
    verdict  TEXT NOT NULL,
    receiver INTEGER NOT NULL REFERENCES receivers,
    entry    INTEGER NOT NULL
);

CREATE TABLE deliveries (
    delivery   INTEGER PRIMARY KEY,
    run        INTEGER NOT NULL REFERENCES runs,
    receiver   INTEGER NOT NULL REFERENCES receivers,
    entry      INTEGER NOT NULL,          -- which of the fixture's entries for that receiver
    queued     TEXT NOT NULL,
    state      TEXT NOT NULL DEFAULT 'waiting',  -- or refused, delivered, given_up
    tries      INTEGER NOT NULL DEFAULT 0,
    doubts     INTEGER NOT NULL DEFAULT 0,       -- failures that may have been this record's fault
    last_try   TEXT NOT NULL DEFAULT '',
    last_error TEXT NOT NULL DEFAULT ''
);
CREATE INDEX deliveries_by_state ON deliveries (state, receiver);
CREATE INDEX deliveries_by_run ON deliveries (run);

CREATE TABLE delivery_notes (
    delivery INTEGER NOT NULL REFERENCES deliveries,
    time     TEXT NOT NULL,
    author   TEXT NOT NULL,
    action   TEXT NOT NULL,
    reason   TEXT NOT NULL
);
CREATE INDEX delivery_notes_by_delivery ON delivery_notes (delivery);
CREATE TRIGGER delivery_notes_no_UPDATE BEFORE UPDATE ON delivery_notes
    BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE TRIGGER delivery_notes_no_DELETE BEFORE DELETE ON delivery_notes
    BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
)";

/// Triggers that keep the rows of a finished run as they are.
std::string sealing_triggers(std::initializer_list<std::string_view> tables) {
    std::string script;
    for (const auto table : tables) {
        for (const std::string_view change : {"INSERT", "UPDATE", "DELETE"}) {
            script += fmt::format(R"(CREATE TRIGGER {0}_no_{1} BEFORE {1} ON {0} )"
                                  R"(WHEN (SELECT verdict FROM runs WHERE run = {2}.run) IS NOT NULL )"
                                  R"(BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;)"
                                  "\n",
                                  table, change, change == "INSERT" ? "NEW" : "OLD");
        }
    }
    for (const auto* table : {"notes", "chain"}) {
        for (const auto* change : {"UPDATE", "DELETE"})
            script += fmt::format(R"(CREATE TRIGGER {0}_no_{1} BEFORE {1} ON {0} )"
                                  R"(BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;)"
                                  "\n",
                                  table, change);
    }
    return script;
}

/// The copy may be read by no more people than the store.
void copy_before_migration(const SQLite::Database& database, int version) {
    const auto copy = fmt::format("{}.v{}.bak", database.getFilename(), version);
    std::filesystem::remove(copy);  // of a migration that was cut short
    SQLite::Database target(copy, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
    std::error_code unsupported;
    std::filesystem::permissions(copy, std::filesystem::status(database.getFilename()).permissions(),
                                 unsupported);
    SQLite::Database reader(database.getFilename(), SQLite::OPEN_READONLY, busy_timeout_ms);
    if (SQLite::Backup(target, reader).executeStep() != SQLITE_DONE)
        throw std::runtime_error("it is locked, and cannot be copied to " + copy);
}

}  // namespace

int checked_version(SQLite::Database& database, std::size_t newest) {
    // One statement, so that another process's migration cannot fall between the three.
    SQLite::Statement query(database, R"(
        SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
        FROM pragma_user_version, pragma_application_id)");
    query.executeStep();
    const int version = query.getColumn(0);
    if (query.getColumn(1).getInt() != application_id && (version != 0 || query.getColumn(2).getInt() > 0)) {
        fail(Cause::store, "{} is a database of some other program, not a calstation store",
             database.getFilename());
    }
    if (version > static_cast<int>(newest)) {
        fail(Cause::store, "{} has format version {}, and this program knows up to {}; upgrade calstation",
             database.getFilename(), version, newest);
    }
    return version;
}

const std::vector<std::string>& migrations() {
    static const std::vector<std::string> scripts = {
        store_schema_version_1 + sealing_triggers({"runs", "steps", "attempts", "measurements", "attachments",
                                                   "calibrations", "transcript", "log"}),
        store_schema_version_2,
        summary_tables("main") + summary_queue_and_views(),
    };
    return scripts;
}

void migrate(SQLite::Database& database, const std::vector<std::string>& scripts) {
    if (checked_version(database, scripts.size()) == std::ssize(scripts)) return;
    WriteTransaction transaction(database);
    const int version = checked_version(database, scripts.size());
    if (version == std::ssize(scripts)) return;  // another process was first
    if (version > 0) copy_before_migration(database, version);
    for (auto script = scripts.begin() + version; script != scripts.end(); ++script) database.exec(*script);
    database.exec(
        fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", application_id, scripts.size()));
    transaction.commit();
}

}  // namespace calstation
