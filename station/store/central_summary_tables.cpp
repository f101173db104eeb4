// The summary's tables in PostgreSQL. summary_schema.cpp says what each column means.

#include <fmt/format.h>

#include "station/store/central_schema.hpp"

namespace calstation {
namespace {

/// A name sorts by its bytes, as in SQLite, whatever the database's locale. A verdict is checked, so that an
/// edited record cannot put one that no reader knows into everybody's lists.
constexpr const char* central_tables_sql = R"sql(
CREATE TABLE IF NOT EXISTS summary_state (
    version      integer PRIMARY KEY,
    era          uuid NOT NULL,    -- changes whenever links are changed or removed
    done_up_to   bigint NOT NULL,  -- the arrivals after this,
    last_waiting bigint NOT NULL); -- up to this one, are older than the triggers and still wait
GRANT SELECT ON summary_state TO PUBLIC;

CREATE TABLE IF NOT EXISTS unsummarised (run bigint PRIMARY KEY, id {name}, reason text NOT NULL);

CREATE TABLE IF NOT EXISTS summary_runs (
    run bigint PRIMARY KEY,        -- the arrival of its link
    time bigint NOT NULL, simulated {flag}, counts {flag}, judged {flag}, attempt integer NOT NULL,
    is_latest {flag}, passed_last {flag}, casts_doubt {flag}, line bigint NOT NULL, plan bigint NOT NULL,
    is_turn {flag}, duration double precision NOT NULL, verdict {verdict}, id {name}, started {name},
    procedure {name}, version {name}, serial {name}, part {name}, revision {name}, lot {name}, work_order {name},
    station {name}, socket {name}, fixture {name}, operator {name}, debugging {flag}, mocked {flag},
    others {name}, message {name}, recorded_attempt integer NOT NULL, has_condition {flag}, may_calibrate {flag},
    left_safe {flag}               -- only here, where there is no table of runs to look in
) {upkeep};
CREATE INDEX IF NOT EXISTS summary_runs_by_time ON summary_runs (time, run);
CREATE INDEX IF NOT EXISTS summary_runs_by_moment ON summary_runs (({moment}));
CREATE INDEX IF NOT EXISTS summary_runs_by_id ON summary_runs (id);
CREATE INDEX IF NOT EXISTS summary_runs_by_line ON summary_runs (line, time, run) WHERE judged = 1;
CREATE INDEX IF NOT EXISTS summary_turns ON summary_runs (time) WHERE is_turn = 1;

CREATE TABLE IF NOT EXISTS summary_tests (
    test bigint PRIMARY KEY, procedure {name}, step {name}, name {name}, part {name}, unit {name},
    min double precision, max double precision, equals double precision);
CREATE INDEX IF NOT EXISTS summary_tests_by_name ON summary_tests (name);

CREATE TABLE IF NOT EXISTS summary_values (
    run bigint NOT NULL, test bigint NOT NULL, time bigint NOT NULL, number double precision,
    uncertainty double precision, place integer NOT NULL, failed {flag}, verdict {verdict},
    text text COLLATE "C", expected text COLLATE "C", exact text COLLATE "C", note {name}) {upkeep};
CREATE INDEX IF NOT EXISTS summary_values_by_run ON summary_values (run);
CREATE INDEX IF NOT EXISTS summary_values_by_test ON summary_values (test, time)
    INCLUDE (run, number, place, failed);

CREATE TABLE IF NOT EXISTS summary_steps (
    run bigint, time bigint NOT NULL, duration double precision NOT NULL, place integer, tries integer NOT NULL,
    step {name}, kind {name}, verdict {verdict}, message {name}, PRIMARY KEY (run, place)) {upkeep};
CREATE INDEX IF NOT EXISTS summary_steps_by_time ON summary_steps (time);

CREATE TABLE IF NOT EXISTS summary_failures (
    run bigint, time bigint NOT NULL, place integer, step {name}, name {name}, PRIMARY KEY (run, place)) {upkeep};
CREATE INDEX IF NOT EXISTS summary_failures_by_time ON summary_failures (time);

CREATE TABLE IF NOT EXISTS summary_calibrations (
    simulated {flag}, serial {name}, name {name}, run bigint NOT NULL, time bigint NOT NULL, procedure {name},
    due {name}, failed_since {name} DEFAULT '', PRIMARY KEY (serial, simulated, name));
CREATE INDEX IF NOT EXISTS summary_calibrations_by_due ON summary_calibrations (simulated, due);
CREATE INDEX IF NOT EXISTS summary_calibrations_in_doubt ON summary_calibrations (simulated)
    WHERE failed_since != '';

CREATE TABLE IF NOT EXISTS summary_instruments (
    simulated {flag}, fixture {name}, role {name}, run bigint NOT NULL, time bigint NOT NULL, serial {name},
    identity {name}, standard {name}, due {name}, PRIMARY KEY (simulated, fixture, role));
)sql";

constexpr const char* central_typed_views_sql = R"sql(
CREATE OR REPLACE VIEW run_results AS
    SELECT {0}, verdict, duration, message FROM summary_runs AS r;
CREATE OR REPLACE VIEW measurement_results AS
    SELECT {0}, r.verdict AS run_verdict, place, step, name, number AS value, text, unit, min, max, equals,
           expected AS equals_text, uncertainty, v.verdict, note
    FROM summary_runs AS r JOIN summary_values AS v USING (run) JOIN summary_tests USING (test);
CREATE OR REPLACE VIEW step_results AS
    SELECT {0}, r.verdict AS run_verdict, place, step, kind, tries, s.duration, s.verdict, s.message
    FROM summary_runs AS r JOIN summary_steps AS s USING (run);
)sql";

/// The views and an index share it, so that a dashboard's range of time is found quickly.
std::string moment_of_column(std::string_view time) {
    return fmt::format(R"(to_timestamp({} / 1000::double precision))", time);
}

}  // namespace

const std::vector<std::string>& central_summary_table_names() {
    static const std::vector<std::string> names = {
        "summary_runs",     "summary_tests",        "summary_values",      "summary_steps",
        "summary_failures", "summary_calibrations", "summary_instruments", "unsummarised"};
    return names;
}

std::string central_summary_tables() {
    constexpr const char* verdict = R"(text COLLATE "C" NOT NULL CHECK (verdict IN
        ('pass', 'fail', 'error', 'aborted', 'interrupted', 'skipped', 'not_run', 'recorded')))";
    // By default a table must grow by a tenth or more first, and the planner would not know of this month.
    constexpr const char* upkeep =
        R"(WITH (autovacuum_analyze_scale_factor = 0.005, autovacuum_vacuum_insert_scale_factor = 0.005))";
    auto script =
        fmt::format(fmt::runtime(central_tables_sql), fmt::arg("name", R"(text COLLATE "C" NOT NULL)"),
                    fmt::arg("flag", "smallint NOT NULL"), fmt::arg("verdict", verdict),
                    fmt::arg("upkeep", upkeep), fmt::arg("moment", moment_of_column("time")));
    for (const auto* field : {"serial", "procedure", "version", "part", "revision", "lot", "work_order",
                              "station", "socket", "fixture", "operator", "verdict", "simulated"}) {
        script += fmt::format(
            R"(CREATE INDEX IF NOT EXISTS summary_runs_by_{0} ON summary_runs ({0}, time, run);)", field);
    }
    const auto run_columns = fmt::format(R"(
        id, started, {} AS time, r.procedure, version, serial, r.part, revision, lot, work_order, station, socket,
        fixture, operator, simulated = 1 AS simulated, counts = 1 AS counts, attempt, is_latest = 1 AS is_latest)",
                                         moment_of_column("r.time"));
    return script + fmt::format(central_typed_views_sql, run_columns);
}

}  // namespace calstation
