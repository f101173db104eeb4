// Finds single runs on the central database, with its summary or else from the records themselves.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"
#include "station/store/central_summary.hpp"
#include "station/store/summary_rows.hpp"

namespace calstation {

std::string CentralDatabase::as_shown(const std::string& text) {
    auto readable = readable_text(text);
    const bool is_plain = std::ranges::none_of(readable, [](char byte) { return (byte & 0x80) != 0; });
    if (is_plain || server_.holds_any_character()) return readable;
    // The last of all characters ends a range of texts that begin alike.
    if (const std::string_view last = "\U0010FFFF"; readable.ends_with(last)) {
        constexpr const char* select_last = R"(
            SELECT chr(CASE pg_encoding_max_length(pg_char_to_encoding(getdatabaseencoding()))
                       WHEN 1 THEN 255 ELSE 127 END))";
        return as_shown(readable.substr(0, readable.size() - last.size())) +
               server_.query(select_last).at(0).at(0);
    }
    const auto escaped = Json::array({readable}).dump(-1, ' ', true);
    return server_.query(R"(SELECT calstation.readable($1)::json->>0)", {{escaped}}).at(0).at(0);
}

std::string CentralDatabase::resolve(const std::string& run) {
    constexpr const char* last_in_summary = R"(
        SELECT id FROM calstation.summary_runs ORDER BY time DESC, run DESC LIMIT 1)";
    constexpr const char* last_in_links = R"(
        SELECT id FROM calstation.links WHERE NOT is_note
        ORDER BY (rows::json->'runs'->0->>6) COLLATE "C" DESC, arrival DESC LIMIT 1)";
    constexpr const char* beginning_in_summary = R"(
        SELECT id FROM (SELECT id FROM calstation.summary_runs UNION ALL SELECT id FROM calstation.unsummarised) AS ids
        WHERE id >= $1 AND id < $1 || '~' LIMIT 2)";
    constexpr const char* beginning_in_links = R"(
        SELECT DISTINCT id FROM calstation.links WHERE left(id, length($1)) = $1 AND NOT is_note LIMIT 2)";
    const bool has_summary = look_at_summary(server_).is_usable();
    Postgres::Rows found;
    if (run == "last") {
        found = server_.query(has_summary ? last_in_summary : last_in_links);
    } else if (!run.empty() && is_ascii(run)) {
        found = server_.query(has_summary ? beginning_in_summary : beginning_in_links, {{lower(run)}});
    }
    if (found.empty())
        fail(Cause::input, "there is no run '{}' in {}; 'calstation runs' lists them", run, server_.name());
    if (found.size() > 1) fail(Cause::input, "several runs begin with '{}'; give more of the id", run);
    return found[0][0];
}

void CentralDatabase::fetch_later_failures(const std::string& id, Store& into) {
    constexpr const char* later_in_summary = R"(
        SELECT later.id FROM calstation.summary_runs AS own JOIN calstation.summary_runs AS later
            USING (serial, procedure, simulated)
        WHERE own.id = $1 AND serial != '' AND later.judged = 1 AND later.verdict != 'pass'
          AND (later.time, later.run) > (own.time, own.run)
        ORDER BY later.time DESC, later.run DESC LIMIT 1)";
    constexpr const char* later_in_links = R"(
        SELECT DISTINCT id
        FROM (SELECT arrival AS own_arrival, rows::json->'runs'->0 AS own FROM calstation.links
              WHERE id = $1 AND NOT is_note LIMIT 1) AS chosen,
             calstation.links, LATERAL (SELECT rows::json->'runs'->0 AS r OFFSET 0) AS first
        WHERE NOT is_note AND id != $1 AND own->>2 != '' AND r->>2 = own->>2 AND r->>8 != 'pass'
          AND ((r->>6) COLLATE "C", arrival) > (own->>6, own_arrival))";
    const auto* select = look_at_summary(server_).is_usable() ? later_in_summary : later_in_links;
    for (const auto& row : server_.query(select, {{id}})) fetch(row[0], into);
}

std::vector<UnsafeRun> CentralDatabase::unsafe_runs() {
    // The rules are those of Store::unsafe_runs. Only the records of a fixture that may be unsafe are read.
    // With `=` for BETWEEN, the server would walk back through all runs to those of a fixture that is
    // retired.
    constexpr const char* select_not_left_safe = R"(
        WITH RECURSIVE names (name) AS (
            SELECT '' COLLATE "C" UNION ALL
            SELECT (SELECT min(fixture) FROM calstation.summary_runs WHERE fixture > name) FROM names
            WHERE name IS NOT NULL
        ), latest AS MATERIALIZED (
            SELECT r.* FROM names, LATERAL (SELECT fixture, time, run, id, left_safe FROM calstation.summary_runs
                                            WHERE fixture BETWEEN name AND name
                                            ORDER BY fixture DESC, time DESC, run DESC LIMIT 100) AS r
            WHERE name != ''
        ), suspects AS MATERIALIZED (
            SELECT * FROM latest AS own WHERE left_safe = 0 AND NOT EXISTS (
                SELECT FROM calstation.links
                WHERE id = own.id COLLATE "default" AND is_note AND rows::json->'notes'->0->>1 = 'safe' OFFSET 0)
        ), headers AS MATERIALIZED (
            SELECT latest.*, header->>'program_version' AS program, header->>'batch' AS batch
            FROM latest, LATERAL (SELECT calstation.readable(rows::json->'runs'->0->>7)::jsonb AS header
                                  FROM calstation.links WHERE arrival = latest.run OFFSET 0) AS link
            WHERE fixture IN (SELECT fixture FROM suspects))
        SELECT id, fixture FROM headers AS own
        WHERE run IN (SELECT run FROM suspects) AND NOT EXISTS (
            SELECT FROM headers AS later
            WHERE later.fixture = own.fixture AND (later.time, later.run) > (own.time, own.run)
              AND later.left_safe = 1 AND later.program = '0.1.0'
              AND coalesce(nullif(later.batch, ''), later.id) IS DISTINCT FROM own.batch)
        ORDER BY fixture, time, run)";
    server_.script("SET jit = off");
    std::vector<UnsafeRun> found;
    for (const auto& row : server_.query(select_not_left_safe)) found.push_back({row[0], row[1]});
    return found;
}

}  // namespace calstation
