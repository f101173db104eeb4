// How the server keeps its summary in step with `links`, whoever writes there and in whatever order.

#include <fmt/format.h>

#include "station/core/text.hpp"
#include "station/store/central_schema.hpp"

namespace calstation {
namespace {

/// The columns that depend on other runs, for the neighbours of runs that were added or removed.
/// IS NOT DISTINCT FROM and `judged > 0` fit no index, which leaves the planner only that of the serial.
constexpr const char* relate_runs_function = R"sql(
CREATE OR REPLACE FUNCTION relate_runs(touched summary_runs[]) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
    WITH units AS (
        SELECT simulated, procedure, part, serial, min(time) AS since FROM unnest(touched)
        WHERE judged = 1 AND serial != '' GROUP BY 1, 2, 3, 4
    ), numbered AS MATERIALIZED (
        SELECT later.* FROM units AS u
        LEFT JOIN LATERAL (SELECT time, run, attempt FROM summary_runs AS r WHERE {of_unit} AND time < since
                           ORDER BY time DESC, run DESC LIMIT 1) AS base ON true,
        LATERAL (SELECT run, r.attempt AS old_attempt, r.is_latest AS was_latest,
                        coalesce(base.attempt - 1, 0) + row_number() OVER by_start AS attempt,
                        (lead(run) OVER by_start IS NULL)::integer AS is_latest
                 FROM summary_runs AS r
                 WHERE {of_unit} AND (time, run) >= (coalesce(base.time, since), coalesce(base.run, 0))
                 WINDOW by_start AS (ORDER BY time, run)) AS later)
    UPDATE summary_runs AS own
    SET attempt = n.attempt, is_latest = n.is_latest, passed_last = CASE n.attempt WHEN 1 THEN passed_last ELSE 0 END
    FROM numbered AS n WHERE own.run = n.run AND (n.attempt, n.is_latest) != (old_attempt, was_latest);

    WITH outcomes AS MATERIALIZED (
        SELECT oldest.run, oldest.passed_last AS held, (latest.verdict = 'pass')::integer AS passed
        FROM (SELECT DISTINCT simulated, procedure, part, serial FROM unnest(touched)
              WHERE judged = 1 AND serial != '') AS u,
        LATERAL (SELECT run, passed_last FROM summary_runs AS r WHERE {of_unit} ORDER BY time, run LIMIT 1) AS oldest,
        LATERAL (SELECT verdict FROM summary_runs AS r WHERE {of_unit} ORDER BY time DESC, run DESC LIMIT 1) AS latest)
    UPDATE summary_runs AS own SET passed_last = passed FROM outcomes AS o WHERE own.run = o.run AND held != passed;

    WITH turns AS MATERIALIZED (
        SELECT run, is_turn AS held,
               (plan IS DISTINCT FROM (SELECT plan FROM summary_runs AS r
                                       WHERE r.line = n.line AND judged = 1 AND (r.time, r.run) < (n.time, n.run)
                                       ORDER BY time DESC, run DESC LIMIT 1))::integer AS turns
        FROM (SELECT DISTINCT onward.* FROM unnest(touched) AS t,
              LATERAL (SELECT run, time, line, plan, is_turn FROM summary_runs AS r
                       WHERE r.line = t.line AND judged = 1 AND (r.time, r.run) >= (t.time, t.run)
                       ORDER BY time, run LIMIT 2) AS onward
              WHERE t.judged = 1) AS n)
    UPDATE summary_runs AS own SET is_turn = turns FROM turns AS t WHERE own.run = t.run AND held != turns;

    UPDATE summary_calibrations AS c SET failed_since = coalesce((
        SELECT id FROM summary_runs AS r
        WHERE r.serial = c.serial AND (r.time, r.run) > (c.time, c.run) AND casts_doubt = 1
          AND (r.simulated, r.procedure) IS NOT DISTINCT FROM (c.simulated, c.procedure)
        ORDER BY time, run LIMIT 1), '')
    WHERE serial = ANY(ARRAY(SELECT serial FROM unnest(touched)));
END $$;
)sql";

constexpr const char* same_unit_condition = R"sql(r.serial = u.serial AND r.judged > 0
    AND (r.simulated, r.procedure, r.part) IS NOT DISTINCT FROM (u.simulated, u.procedure, u.part))sql";

/// `summarise` makes the summary of these ids what `links` now says, so it serves every sort of change.
constexpr const char* summarise_functions = R"sql(
-- The ids of the runs whose calibrations and instruments are the latest once those of `gone` are removed.
CREATE OR REPLACE FUNCTION bequeath(gone summary_runs[]) RETURNS text[] LANGUAGE sql AS $$
    WITH calibrations AS (
        DELETE FROM summary_calibrations
        WHERE serial = ANY(ARRAY(SELECT serial FROM unnest(gone))) AND run = ANY(ARRAY(SELECT run FROM unnest(gone)))
        RETURNING serial
    ), instruments AS (
        DELETE FROM summary_instruments WHERE run = ANY(ARRAY(SELECT run FROM unnest(gone))) RETURNING *)
    SELECT ARRAY(
        SELECT id FROM summary_runs WHERE serial = ANY(ARRAY(SELECT serial FROM calibrations))
        UNION
        SELECT heir.id FROM instruments AS i, LATERAL (
            SELECT id FROM (
                SELECT run, id FROM summary_runs AS r
                WHERE r.fixture BETWEEN i.fixture AND i.fixture  -- so that only the fixture's index gives the order
                  AND r.simulated + 0 = i.simulated AND debugging = 0
                  AND run != ALL(ARRAY(SELECT run FROM unnest(gone)))
                ORDER BY fixture DESC, time DESC, run DESC OFFSET 0) AS newest_first
            WHERE EXISTS (
                SELECT FROM links,
                     jsonb_array_elements(readable(cell(readable(rows)::jsonb->'runs'->0, 7))::jsonb->'instruments') AS e
                WHERE arrival = newest_first.run AND as_name(e->>'role') = i.role OFFSET 0)
            LIMIT 1) AS heir) $$;

CREATE OR REPLACE FUNCTION summarise(ids text[]) RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET plan_cache_mode = force_generic_plan SET jit = off SET extra_float_digits = 3 AS $$
DECLARE
    gone summary_runs[] := ARRAY(SELECT r FROM summary_runs AS r WHERE id = ANY(ids));
    arrivals bigint[];
    tests bigint[];
    one bigint;
BEGIN
    IF cardinality(gone) > 0 THEN
        BEGIN
            ids := ids || bequeath(gone);
        EXCEPTION WHEN data_exception THEN  -- an heir has been edited past reading, and its own turn comes
            DELETE FROM summary_instruments WHERE run = ANY(ARRAY(SELECT run FROM unnest(gone)));
            ids := ids || bequeath(gone);
        END;
        gone := ARRAY(SELECT r FROM summary_runs AS r WHERE id = ANY(ids));
        arrivals := ARRAY(SELECT run FROM unnest(gone));
        tests := ARRAY(SELECT DISTINCT test FROM summary_values WHERE run = ANY(arrivals));
        DELETE FROM summary_runs WHERE run = ANY(arrivals);
        DELETE FROM summary_values WHERE run = ANY(arrivals);
        DELETE FROM summary_steps WHERE run = ANY(arrivals);
        DELETE FROM summary_failures WHERE run = ANY(arrivals);
        DELETE FROM summary_tests AS t
        WHERE test = ANY(tests) AND NOT EXISTS (SELECT FROM summary_values AS v WHERE v.test = t.test);
    END IF;
    DELETE FROM unsummarised WHERE id = ANY(ids);

    -- A store that was copied during a run sends that run twice. The first to arrive counts.
    arrivals := ARRAY(SELECT min(arrival) FROM links WHERE id = ANY(ids) AND NOT is_note GROUP BY id);
    BEGIN
        PERFORM add_runs(arrivals);
    EXCEPTION WHEN OTHERS THEN
        FOREACH one IN ARRAY arrivals LOOP
            BEGIN
                PERFORM add_runs(ARRAY[one]);
            EXCEPTION WHEN OTHERS THEN
                INSERT INTO unsummarised SELECT arrival, id, SQLERRM FROM links WHERE arrival = one;
            END;
        END LOOP;
    END;
    PERFORM relate_runs(gone || ARRAY(SELECT r FROM summary_runs AS r WHERE run = ANY(arrivals)));
END $$;
)sql";

/// These run with the rights of the schema's owner, so that a station's role needs none on the summary.
constexpr const char* owners_functions = R"sql(
CREATE OR REPLACE FUNCTION follow_links() RETURNS trigger {as_owner} AS $$
DECLARE
    ids text[];
BEGIN
    IF TG_WHEN = 'BEFORE' THEN
        EXECUTE '{lock}';
        RETURN NULL;
    END IF;
    -- Every writer changes this row, so one whose snapshot is older than its turn is refused, and tries again.
    UPDATE summary_state SET era = CASE TG_OP WHEN 'INSERT' THEN era ELSE gen_random_uuid() END;
    IF TG_OP = 'TRUNCATE' THEN
        BEGIN
            TRUNCATE {tables};
        EXCEPTION WHEN object_in_use THEN  -- the same statement empties some of them
            {delete_all}
        END;
        RETURN NULL;
    ELSIF TG_OP = 'INSERT' THEN
        ids := ARRAY(SELECT id FROM new_links WHERE NOT is_note);
    ELSIF TG_OP = 'DELETE' THEN
        ids := ARRAY(SELECT id FROM old_links WHERE NOT is_note);
    ELSE
        ids := ARRAY(SELECT id FROM old_links UNION SELECT id FROM new_links);
    END IF;
    FOR place IN 1..cardinality(ids) BY {batch} LOOP
        PERFORM summarise(ids[place : place + {batch} - 1]);
    END LOOP;
    RETURN NULL;
EXCEPTION WHEN undefined_table OR undefined_function THEN
    RETURN NULL;  -- part of the summary was dropped: no reader uses it until it has been made anew
END $$;
REVOKE ALL ON FUNCTION follow_links() FROM PUBLIC;

-- Summarises the next few of the links that are older than the triggers, and says how many still wait.
CREATE OR REPLACE FUNCTION catch_up() RETURNS bigint {as_owner} AS $$
DECLARE
    state summary_state;
    reached bigint;
BEGIN
    EXECUTE '{lock}';
    LOCK links IN ACCESS SHARE MODE;  -- before the summary, as TRUNCATE takes them
    SELECT * INTO state FROM summary_state FOR UPDATE;
    IF state.done_up_to >= state.last_waiting THEN RETURN 0; END IF;
    SELECT least(max(arrival), state.last_waiting) INTO reached
    FROM (SELECT arrival FROM links WHERE arrival > state.done_up_to ORDER BY arrival LIMIT {batch}) AS onward;
    PERFORM summarise(ARRAY(SELECT id FROM links WHERE arrival > state.done_up_to AND arrival <= reached));
    UPDATE summary_state SET done_up_to = reached;
    IF reached = state.last_waiting THEN ANALYZE {tables}; END IF;
    RETURN state.last_waiting - reached;
END $$;

-- Lets every role that has been granted the reading of `links` read the summary.
CREATE OR REPLACE FUNCTION share_summary() RETURNS void {as_owner} AS $$
DECLARE
    reader text;
BEGIN
    EXECUTE '{lock}';
    FOR reader IN
        SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END FROM pg_class, aclexplode(relacl)
        WHERE oid = 'links'::regclass AND privilege_type = 'SELECT'
    LOOP
        EXECUTE 'GRANT SELECT ON {tables}, run_results, measurement_results, step_results TO ' || reader;
    END LOOP;
END $$;
GRANT EXECUTE ON FUNCTION catch_up(), share_summary() TO PUBLIC;
)sql";

}  // namespace

std::string central_summary_triggers() {
    constexpr int links_in_a_batch = 500;  // other stations wait for one batch at most
    const auto& tables = central_summary_table_names();
    std::string delete_all;
    for (const auto& table : tables) delete_all += fmt::format(R"(DELETE FROM {};)", table);
    auto script =
        fmt::format(fmt::runtime(relate_runs_function), fmt::arg("of_unit", same_unit_condition)) +
        summarise_functions +
        fmt::format(
            fmt::runtime(owners_functions), fmt::arg("lock", take_writers_lock),
            fmt::arg("tables", join(tables)), fmt::arg("delete_all", delete_all),
            fmt::arg("batch", links_in_a_batch),
            fmt::arg("as_owner",
                     "LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, calstation, pg_temp"));
    for (const auto& [name, event] :
         {std::pair{"turn", "BEFORE INSERT OR UPDATE OR DELETE ON links"},
          {"insert", "AFTER INSERT ON links REFERENCING NEW TABLE AS new_links"},
          {"update", "AFTER UPDATE ON links REFERENCING OLD TABLE AS old_links NEW TABLE AS new_links"},
          {"delete", "AFTER DELETE ON links REFERENCING OLD TABLE AS old_links"},
          {"truncate", "AFTER TRUNCATE ON links"}}) {
        script += fmt::format(R"(
            DROP TRIGGER IF EXISTS summary_{0} ON links;
            CREATE TRIGGER summary_{0} {1} FOR EACH STATEMENT EXECUTE FUNCTION follow_links();)",
                              name, event);
    }
    return script;
}

}  // namespace calstation
