// What records add to the central summary. It is SQL, so that the server also does it for stations of earlier
// releases. It follows summary_rows.cpp, with which `calstation verify` compares it.
// The numbers of the cells are their places in the lists of chain.cpp.

#include <fmt/format.h>

#include "station/store/central_schema.hpp"

namespace calstation {
namespace {

/// Those that are called for every measurement are single expressions, which the planner writes in place.
constexpr const char* summary_cell_functions = R"sql(
CREATE OR REPLACE FUNCTION cell(cells jsonb, place integer) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE jsonb_typeof(cells->place) WHEN 'array' THEN text_of_bytes(cells->>place) ELSE cells->>place END $$;

CREATE OR REPLACE FUNCTION shortened(whole text) RETURNS text LANGUAGE plpgsql STABLE COST 1 AS $$
DECLARE
    bytes bytea := convert_to(whole, 'UTF8');
    kept integer := 968;
BEGIN
    WHILE get_byte(bytes, kept) & 192 = 128 LOOP kept := kept - 1; END LOOP;
    RETURN convert_from(substr(bytes, 1, kept), 'UTF8') || '{ellipsis}' || left(encode(sha256(bytes), 'hex'), 16);
END $$;
CREATE OR REPLACE FUNCTION as_name(whole text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN octet_length(whole) > 1000 THEN shortened(whole) ELSE coalesce(whole, '') END $$;

CREATE OR REPLACE FUNCTION as_number(given jsonb) RETURNS double precision LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN jsonb_typeof(given) IS DISTINCT FROM 'number' THEN NULL
                WHEN abs(given::numeric) < 2.5e-324 THEN 0
                WHEN abs(given::numeric) <= 1.7976931348623158e308 THEN given::double precision END $$;
-- Whether it is absent, or a number that a double is sure to hold in full.
CREATE OR REPLACE FUNCTION is_plain(given jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE coalesce(jsonb_typeof(given), 'null') WHEN 'null' THEN true
                WHEN 'number' THEN abs(given::numeric) < 9007199254740992 ELSE false END $$;

-- These take json, which unlike jsonb still tells a whole number from a double.
CREATE OR REPLACE FUNCTION is_large_whole(given json) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN given::text ~ '^-?[0-9]+$'
                THEN abs(given::text::numeric) >= 9007199254740992
                     AND given::text::numeric BETWEEN -9223372036854775808 AND 9223372036854775807
                ELSE false END $$;
CREATE OR REPLACE FUNCTION beyond_number(given json) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN json_typeof(given) IN ('string', 'boolean') OR is_large_whole(given)
                THEN given #>> ARRAY[]::text[]
                WHEN abs(as_number(given::jsonb)) >= 9.89e37
                THEN regexp_replace(ltrim(to_char(as_number(given::jsonb), '9.99999999999EEEE')), '[.]?0*e', 'e')
           END $$;
CREATE OR REPLACE FUNCTION exact_values(m json) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT '[' || string_agg(CASE WHEN json_typeof(m->key) IN ('string', 'boolean')
                                       OR as_number((m->key)::jsonb) IS NOT NULL THEN (m->key)::text ELSE 'null' END,
                             ',' ORDER BY place) || ']'
    FROM unnest(ARRAY['value', 'min', 'max', 'equals']) WITH ORDINALITY AS keys (key, place)
    HAVING bool_or(CASE WHEN key IN ('min', 'max') THEN is_large_whole(m->key)
                        ELSE beyond_number(m->key) IS NOT NULL END) $$;

CREATE OR REPLACE FUNCTION key_part(part text) RETURNS bytea LANGUAGE sql STABLE AS $$
    SELECT convert_to(part, 'UTF8') || '\x00'::bytea $$;
CREATE OR REPLACE FUNCTION as_key(parts bytea) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT ('x' || encode(substr(sha256(parts), 1, 8), 'hex'))::bit(60)::bigint $$;
CREATE OR REPLACE FUNCTION digits(number double precision) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN abs(number) >= 1e15 AND abs(number) < 1e16 THEN number::text::numeric::text
                ELSE coalesce(number::text, '') END $$;

-- As utc_seconds does, it takes what digits there are, so that a start which is no date is no error.
CREATE OR REPLACE FUNCTION leading_number(part text, otherwise integer) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(substring(part FROM '^-?[0-9]+')::integer, otherwise) $$;
CREATE OR REPLACE FUNCTION milliseconds(started text) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT 86400000::bigint * ((date '1970-01-01' + make_interval(leading_number(substr(started, 1, 4), 1970) - 1970,
                                                                  leading_number(substr(started, 6, 2), 1) - 1))::date
                               - date '1970-01-01' + leading_number(substr(started, 9, 2), 1) - 1)
           + 3600000 * leading_number(substr(started, 12, 2), 0) + 60000 * leading_number(substr(started, 15, 2), 0)
           + round(1000 * coalesce(substring(substr(started, 18, 9) FROM '^[0-9]+(?:[.][0-9]+)?')::numeric, 0))::bigint
$$;
)sql";

/// The settings keep the time in proportion to the records, however few the planner expects.
/// OFFSET 0 keeps a text from being parsed again for each use.
constexpr const char* add_runs_function = R"sql(
CREATE OR REPLACE FUNCTION add_runs(arrivals bigint[]) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_hashjoin = on SET work_mem = '64MB' AS $$ BEGIN
WITH records AS MATERIALIZED (
    SELECT arrival AS run, id, milliseconds(started) AS time, as_name(started) AS started, header,
           (header->'simulated')::boolean::integer AS simulated, cells->>8 AS verdict, cell(cells, 9) AS message,
           coalesce(as_number(cells->11), 0) AS duration, (cells->>12 != '0')::integer AS left_safe,
           as_name(header->'procedure'->>'name') AS procedure, as_name(header->'procedure'->>'version') AS version,
           as_name(header->>'serial') AS serial, as_name(header->'unit'->>'part') AS part,
           as_name(header->>'station') AS station, as_name(header->>'socket') AS socket,
           CASE WHEN header->'mock'->>'name' != '' THEN '' ELSE as_name(header->'fixture'->>'name') END AS fixture,
           coalesce(header->>'debugging' != '', false) AS debugging,
           coalesce(header->'mock'->>'name' != '', false) AS mocked,
           coalesce(header->>'unsaved_failure', '') AS unsaved_failure,
           coalesce(header->'staged_steps'->'superseded', '[]') AS superseded, tables->'steps' AS steps,
           tables->'attempts' AS attempts, tables->'measurements' AS measurements,
           tables->'calibrations' AS calibrations
    FROM (SELECT *, header->>'started' AS started FROM (
          SELECT *, readable(cell(cells, 7))::jsonb AS header FROM (
          SELECT *, tables->'runs'->0 AS cells FROM (
          SELECT arrival, id, readable(rows)::jsonb AS tables FROM links WHERE arrival = ANY(arrivals)
          OFFSET 0) AS link OFFSET 0) AS with_cells OFFSET 0) AS with_header OFFSET 0) AS parsed
), tries AS MATERIALIZED (
    SELECT run, time, (a->0)::integer AS step, (a->1)::integer AS attempt, a->>2 AS verdict, cell(a, 3) AS message,
           as_number(a->5) AS duration, steps->((a->0)::integer) AS declared, superseded @> (a->0) AS is_superseded
    FROM (SELECT run, time, steps, superseded, jsonb_array_elements(attempts) AS a FROM records) AS each_try
), tried AS MATERIALIZED (
    SELECT run, time, step, count(*) AS tries, max(attempt) AS last_try, is_superseded,
           coalesce(sum(duration ORDER BY attempt), 0) AS duration,
           (array_agg(message ORDER BY attempt DESC))[1] AS message, as_name(cell(declared, 2)) AS name,
           declared->>1 AS kind, declared->>3 AS verdict
    FROM tries GROUP BY run, step, time, is_superseded, declared
), measured AS MATERIALIZED (
    SELECT run, procedure, part, (cells->0)::integer AS step, (cells->1)::integer AS attempt,
           (cells->2)::integer AS number, as_name(m->>'name') AS name, as_name(m->>'unit') AS unit,
           m->>'verdict' AS verdict, as_number(m->'value') AS value, as_number(m->'min') AS min,
           as_number(m->'max') AS max, as_number(m->'equals') AS equals,
           as_number(m->'uncertainty'->'expanded') AS uncertainty, m ? 'replaced' AS is_replaced,
           coalesce(m->>'note', '') AS note,
           CASE WHEN NOT (is_plain(m->'value') AND is_plain(m->'min') AND is_plain(m->'max') AND is_plain(m->'equals'))
                THEN readable(cell(cells, 3))::json END AS unusual
    FROM (SELECT *, readable(cell(cells, 3))::jsonb AS m FROM (
          SELECT run, procedure, part, jsonb_array_elements(measurements) AS cells FROM records
          ) AS each_row OFFSET 0) AS parsed
), results AS MATERIALIZED (
    SELECT m.*, t.time, t.name AS step_name, row_number() OVER (PARTITION BY run ORDER BY step, number) - 1 AS place,
           as_key(key_part(procedure) || key_part(t.name) || key_part(m.name) || key_part(part) || key_part(unit) ||
                  key_part(digits(min)) || key_part(digits(max)) || key_part(digits(equals))) AS test
    FROM measured AS m JOIN tried AS t USING (run, step) WHERE m.attempt = t.last_try AND NOT is_replaced
), plans AS (
    SELECT run, string_agg(test::text, ' ' ORDER BY test) AS tests
    FROM (SELECT DISTINCT run, test FROM results) AS each_test GROUP BY run
), doubtful AS MATERIALIZED (  -- the tries of steps that did not pass
    SELECT run, step, attempt, t.name AS step_name, t.is_superseded, a.verdict,
           coalesce(has_failed_measurement, false) AS has_failed_measurement, has_missed IS NOT NULL AS has_missed,
           a.verdict = 'fail' OR coalesce(has_failed_measurement, false) AS has_failed
    FROM tries AS a JOIN tried AS t USING (run, step) LEFT JOIN (
        SELECT run, step, attempt, bool_or(verdict = 'fail') AS has_failed_measurement, true AS has_missed
        FROM measured WHERE verdict IN ('fail', 'error') GROUP BY 1, 2, 3) AS missed USING (run, step, attempt)
    WHERE t.verdict != 'pass'
), judged AS MATERIALIZED (
    SELECT run, time, id, started, header, simulated, verdict, message, duration, left_safe, procedure, version,
           serial, part, station, socket, fixture, debugging, mocked, unsaved_failure, steps, tests,
           NOT debugging AND NOT mocked AS counts,
           NOT debugging AND NOT mocked AND (verdict IN ('pass', 'fail') OR unsaved_failure != ''
                                             OR coalesce(has_standing_failure, false)) AS has_judged,
           verdict != 'pass' AND NOT debugging AND (verdict = 'fail' OR unsaved_failure != ''
                                                    OR coalesce(was_out, false)) AS casts_doubt
    FROM records LEFT JOIN plans USING (run) LEFT JOIN (
        SELECT run, bool_or(has_failed AND NOT is_superseded) AS has_standing_failure,
               bool_or(has_failed_measurement) AS was_out
        FROM doubtful GROUP BY run) AS doubts USING (run)
), telling AS MATERIALIZED (  -- a retry that was cut short leaves the failure of the try before it standing
    SELECT DISTINCT ON (run, step) * FROM doubtful WHERE NOT is_superseded
    ORDER BY run, step, has_failed DESC, attempt DESC
), causes AS (
    SELECT run, step_name, name, ARRAY[step, number] AS sequence
    FROM telling JOIN measured AS m USING (run, step, attempt) WHERE m.verdict IN ('fail', 'error')
    UNION ALL
    SELECT run, step_name, '', ARRAY[step, 0] FROM telling WHERE verdict = 'fail' AND NOT has_missed
    UNION ALL
    SELECT run, as_name((SELECT cell(s, 2) FROM jsonb_array_elements(steps) AS s WHERE s->>3 = 'interrupted' LIMIT 1)),
           as_name(unsaved_failure), ARRAY[jsonb_array_length(steps), 0]
    FROM judged WHERE unsaved_failure != ''
), new_tests AS (
    INSERT INTO summary_tests (test, procedure, step, name, part, unit, min, max, equals)
    SELECT DISTINCT ON (test) test, procedure, step_name, name, part, unit, min, max, equals FROM results
    ON CONFLICT DO NOTHING
), new_values AS (
    INSERT INTO summary_values (run, test, place, time, number, failed, verdict, uncertainty, text, expected, exact,
                                note)
    SELECT run, test, place, time, CASE WHEN abs(value) < 9.89e37 THEN value END,
           (verdict IN ('fail', 'error'))::integer, verdict, uncertainty,
           CASE WHEN unusual IS NOT NULL THEN beyond_number(unusual->'value') END,
           CASE WHEN unusual IS NOT NULL THEN beyond_number(unusual->'equals') END,
           CASE WHEN unusual IS NOT NULL THEN exact_values(unusual) END, note
    FROM results
), new_steps AS (
    INSERT INTO summary_steps (run, place, time, tries, duration, step, kind, verdict, message)
    SELECT run, step, time, tries, duration, name, kind, verdict, message FROM tried
), new_failures AS (
    INSERT INTO summary_failures (run, place, time, step, name)
    SELECT run, row_number() OVER (PARTITION BY run ORDER BY min(sequence)) - 1, time, step_name, name
    FROM causes JOIN judged USING (run) WHERE has_judged AND verdict != 'pass' GROUP BY run, time, step_name, name
), new_calibrations AS (
    INSERT INTO summary_calibrations AS held (simulated, serial, name, run, time, procedure, due)
    SELECT DISTINCT ON (1, 2, 3) simulated, serial, as_name(c->>'name'), run, time, procedure, as_name(c->>'due')
    FROM (SELECT simulated, serial, run, time, procedure,
                 readable(cell(jsonb_array_elements(calibrations), 1))::jsonb AS c
          FROM records WHERE verdict = 'pass' AND serial != '') AS each_calibration
    ORDER BY 1, 2, 3, time DESC, run DESC
    ON CONFLICT (serial, simulated, name) DO UPDATE
    SET (run, time, procedure, due) = (excluded.run, excluded.time, excluded.procedure, excluded.due)
    WHERE (excluded.time, excluded.run) > (held.time, held.run)
), new_instruments AS (
    INSERT INTO summary_instruments AS held (simulated, fixture, role, run, time, serial, identity, standard, due)
    SELECT DISTINCT ON (1, 2, 3) simulated, fixture, as_name(i->>'role'), run, time, as_name(i->>'serial'),
           as_name(i->>'identity'), as_name(i->'standard'->>'id'), as_name(i->>'due')
    FROM (SELECT simulated, fixture, run, time, jsonb_array_elements(header->'instruments') AS i
          FROM records WHERE NOT debugging) AS each_instrument
    ORDER BY 1, 2, 3, time DESC, run DESC
    ON CONFLICT (simulated, fixture, role) DO UPDATE
    SET (run, time, serial, identity, standard, due) =
        (excluded.run, excluded.time, excluded.serial, excluded.identity, excluded.standard, excluded.due)
    WHERE (excluded.time, excluded.run) > (held.time, held.run)
)
-- Each is put in as its unit's only attempt, which most are. relate_runs mends the rest.
INSERT INTO summary_runs (run, time, simulated, counts, judged, attempt, is_latest, passed_last, casts_doubt, line,
                          plan, is_turn, duration, verdict, id, started, procedure, version, serial, part, revision,
                          lot, work_order, station, socket, fixture, operator, debugging, mocked, others, message,
                          recorded_attempt, has_condition, may_calibrate, left_safe)
SELECT run, time, simulated, counts::integer, has_judged::integer, has_judged::integer, has_judged::integer,
       (has_judged AND verdict = 'pass')::integer, casts_doubt::integer,
       as_key(key_part(simulated::text) || key_part(procedure) || key_part(part) || key_part(station) ||
              key_part(fixture) || key_part(socket)),
       as_key(key_part(version) || key_part(coalesce(tests, ''))), 0, duration, verdict, id, started, procedure,
       version, serial, part, as_name(header->'unit'->>'revision'), as_name(header->'unit'->>'lot'),
       as_name(header->'unit'->>'work_order'), station, socket, fixture, as_name(header->>'operator'),
       debugging::integer, mocked::integer,
       (SELECT coalesce('{' || string_agg(to_json(key) || ':' || to_json(value), ',' ORDER BY key COLLATE "C") || '}', '')
        FROM jsonb_each_text(header->'unit')
        WHERE key NOT IN ('part', 'revision', 'lot', 'work_order') AND value != ''),
       message, greatest((header->'attempt')::integer, 0), (header ? 'condition')::integer,
       EXISTS (SELECT FROM jsonb_array_elements(header->'procedure'->'sources') AS file
               WHERE strpos(file->>'text', 'calibration.save') > 0)::integer,
       left_safe
FROM judged ORDER BY run;
END $$;
)sql";

}  // namespace

std::string central_summary_rows(Repertoire repertoire) {
    return fmt::format(fmt::runtime(summary_cell_functions),
                       fmt::arg("ellipsis", repertoire == Repertoire::narrow ? "..." : "…")) +
           add_runs_function;
}

}  // namespace calstation
