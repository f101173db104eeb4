// The central database's schema and queries. central_sync.cpp decides what a station sends to it.

#include "station/store/central.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/pattern.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/store/central_schema.hpp"
#include "station/store/central_summary.hpp"
#include "station/store/central_summary_check.hpp"
#include "station/store/connection.hpp"
#include "station/store/entry_record.hpp"

namespace calstation {
namespace {

/// central_views.cpp replaces these two views with ones that can read any text.
constexpr const char* central_schema_version_1 = R"(
CREATE SCHEMA IF NOT EXISTS calstation;
CREATE TABLE IF NOT EXISTS calstation.format (version integer PRIMARY KEY);
INSERT INTO calstation.format SELECT 1 WHERE NOT EXISTS (SELECT FROM calstation.format);
CREATE TABLE IF NOT EXISTS calstation.links (
    arrival bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    digest text NOT NULL UNIQUE, previous text NOT NULL, hash text NOT NULL,
    id text NOT NULL, run bigint NOT NULL, is_note boolean NOT NULL,
    rows text NOT NULL, bulk bytea NOT NULL);
CREATE INDEX IF NOT EXISTS links_by_id ON calstation.links (id);
CREATE OR REPLACE VIEW calstation.runs AS
    SELECT id, r->>1 AS procedure, r->>2 AS serial, r->>3 AS operator, r->>4 AS fixture, r->>5 = '1' AS simulated,
           r->>6 AS started, (r->>7)::json AS header, r->>8 AS verdict, digest
    FROM calstation.links, LATERAL (SELECT rows::json->'runs'->0 AS r) AS first WHERE NOT is_note;
CREATE OR REPLACE VIEW calstation.measurements AS
    SELECT id, (m->>0)::integer AS step, (m->>1)::integer AS attempt, (m->>3)::json AS measurement
    FROM calstation.links, json_array_elements(rows::json->'measurements') AS m;
)";

}  // namespace

bool is_central(std::string_view address) {
    return address.starts_with("postgresql://") || address.starts_with("postgres://");
}

std::string without_passwords(const std::string& text) {
    if (text.find("postgres") == std::string::npos) return text;
    static const Pattern secret(R"((postgres(?:ql)?:/+[^:/\s]*:).*(@)|(password=)[^&\s]*)");
    return secret.replace(text.substr(0, 4000), "$1$3***$2");
}

CentralDatabase::CentralDatabase(const std::string& url, bool create) : server_(url) {
    const auto create_schema = [&] {
        server_.script(fmt::format("{};{}", take_writers_lock, central_schema_version_1));
    };
    if (server_.query(R"(SELECT 'yes' WHERE to_regclass('calstation.links') IS NOT NULL)").empty()) {
        if (!create) fail(Cause::input, "no station has synced to {} yet", server_.name());
        create_schema();
    }
    auto version = format_version();
    if (version.empty() && create) {  // every table has been emptied, that of the version too
        create_schema();
        version = format_version();
    }
    if (version != "1")
        fail(Cause::store, "{} has format version {}, and this program knows up to 1; upgrade calstation",
             server_.name(), version);
    if (create) upgrade_central_schema(server_);
}

std::string CentralDatabase::format_version() {
    return server_.query(R"(SELECT max(version)::text FROM calstation.format)").at(0).at(0);
}

ServerState CentralDatabase::present_state() {
    ServerState state{.era = look_at_summary(server_).era};
    const auto rows =
        server_.query(fmt::format(R"(
        SELECT digest, arrival::text, {}::text FROM calstation.links ORDER BY links.arrival DESC LIMIT 1)",
                                  state.era.empty() ? "(SELECT count(*) FROM calstation.links)" : "0"));
    if (rows.empty()) return state;
    state.newest_digest = rows[0][0];
    state.newest_arrival = std::stoll(rows[0][1]);
    state.records = std::stoul(rows[0][2]);
    return state;
}

std::optional<std::int64_t> CentralDatabase::arrival_if_unchanged(const ServerState& earlier) {
    constexpr const char* select_arrival = R"(
        SELECT arrival::text FROM calstation.links AS newest
        WHERE digest = $1 AND (SELECT count(*) FROM calstation.links WHERE arrival <= newest.arrival) = $2)";
    const auto rows =
        server_.query(select_arrival, {{earlier.newest_digest}, {std::to_string(earlier.records)}});
    if (rows.empty()) return {};
    return std::stoll(rows[0][0]);
}

void CentralDatabase::insert(const ChainEntry& entry) {
    constexpr const char* insert_link = R"(
        INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
        ON CONFLICT (digest) DO NOTHING)";
    // Escapes fit any encoding. The digest is of the cells, however they are written.
    const auto rows =
        server_.holds_any_character() ? entry.rows_json : Json::parse(entry.rows_json).dump(-1, ' ', true);
    PostgresTransaction transaction(server_, begin_writers_turn);
    server_.query(insert_link, {{entry.digest},
                                {entry.previous_digest},
                                {entry.rows_hash},
                                {entry.run_id},
                                {std::to_string(entry.run_number)},
                                {entry.is_note ? "t" : "f"},
                                {rows},
                                {.bytes = entry.blobs_cbor, .is_binary = true}});
    transaction.commit();
}

CentralDatabase::Page CentralDatabase::select_entries(const std::string& selection, const std::string& value,
                                                      Blobs blobs) {
    const auto sql = fmt::format(R"(
        SELECT digest, previous, hash, id, run::text, is_note::text, rows, {}, arrival::text
        FROM calstation.links WHERE {})",
                                 blobs == Blobs::fetch ? "bulk" : "''::bytea", selection);
    Page page;
    for (auto& row : server_.query(sql, {{value}})) {
        page.entries.push_back({.digest = row[0],
                                .previous_digest = row[1],
                                .rows_hash = row[2],
                                .run_id = row[3],
                                .run_number = std::stoll(row[4]),
                                .is_note = row[5] == "true",
                                .rows_json = std::move(row[6]),
                                .blobs_cbor = std::move(row[7])});
        page.arrivals.push_back(std::stoll(row[8]));
    }
    return page;
}

CentralDatabase::Page CentralDatabase::entries_after(std::int64_t arrival, int limit, Blobs blobs) {
    // A bare `arrival` in ORDER BY would be the text that is selected, in which 10 comes before 9.
    return select_entries(fmt::format(R"(arrival > $1 ORDER BY links.arrival LIMIT {})", limit),
                          std::to_string(arrival), blobs);
}

std::filesystem::path CentralDatabase::mirror(const std::filesystem::path& folder) {
    constexpr int page_size = 500;
    std::filesystem::create_directories(folder);
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all);
    auto path = folder / (sha256(server_.name()).substr(0, 16) + ".db");

    // An earlier copy is kept only if it holds just what the server does, up to the copy's newest record.
    std::optional<std::int64_t> copied_up_to = 0;
    if (const auto held = Store(path).digests(); !held.empty())
        copied_up_to = arrival_if_unchanged({.newest_digest = held.back(), .records = held.size()});
    // A migration's copies of what is only a copy.
    for (const auto* ending : {".v1.bak", ".v2.bak"}) std::filesystem::remove(path.string() + ending);
    if (!copied_up_to) {
        for (const auto* ending : {"", "-wal", "-shm"}) std::filesystem::remove(path.string() + ending);
    }

    Store copy(path);
    auto page = entries_after(copied_up_to.value_or(0), page_size, Blobs::leave);
    while (!page.entries.empty()) {
        copy.import_entries(page.entries);
        page = entries_after(page.arrivals.back(), page_size, Blobs::leave);
    }
    return path;
}

std::vector<ChainEntry> CentralDatabase::intact_entries_of(const std::string& id) {
    auto page = select_entries(R"(id = $1 ORDER BY links.arrival)", id, Blobs::fetch);
    for (const auto& entry : page.entries) {
        if (!is_intact(entry))
            fail(Cause::store, "run {} has been changed on {}; see 'calstation verify'", id, server_.name());
    }
    return std::move(page.entries);
}

void CentralDatabase::fetch(const std::string& id, Store& into) {
    into.import_entries(intact_entries_of(id));
}

Record CentralDatabase::load(const std::string& id) {
    const auto entries = intact_entries_of(valid_utf8(id));
    const auto run = std::ranges::find(entries, false, &ChainEntry::is_note);
    if (run == entries.end())
        fail(Cause::input, "there is no run '{}' in {}; 'calstation runs' lists them", id, server_.name());
    return using_store(server_.name(), "read", [&] {
        auto record = record_in(*run);
        for (const auto& entry : entries) {
            if (entry.is_note) record.notes.push_back(note_in(entry));
        }
        return record;
    });
}

Verification CentralDatabase::verify(const std::string& digest) {
    constexpr int page_size = 20;
    Verification found;
    std::set<std::string> seen = {""};  // the first link of a station follows the empty digest
    std::vector<ChainEntry> without_predecessor;
    bool holds_digest = digest.empty();
    const PostgresTransaction snapshot(server_, R"(
        BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off; SET LOCAL extra_float_digits = 3)");
    const bool has_summary = look_at_summary(server_).is_usable();
    CentralSummaryCheck summary(server_);

    auto page = entries_after(0, page_size, Blobs::fetch);
    while (!page.entries.empty()) {
        for (const auto& entry : page.entries) {
            if (!is_intact(entry)) {
                found.problems.push_back({entry.run_id, Alteration::edited,
                                          record_name(entry.run_id, entry.is_note) + " has been edited"});
            }
            if (!seen.contains(entry.previous_digest))
                without_predecessor.push_back(
                    {.previous_digest = entry.previous_digest, .run_id = entry.run_id});
            if (entry.digest.starts_with(lower(digest))) holds_digest = true;
            seen.insert(entry.digest);
            found.head = entry.digest;
            ++found.records;
        }
        if (has_summary && found.problems.empty()) summary.compare(page.entries, page.arrivals);
        page = entries_after(page.arrivals.back(), page_size, Blobs::fetch);
    }

    for (const auto& entry : without_predecessor) {
        if (seen.contains(entry.previous_digest)) continue;  // it was lost once, and has been sent again
        found.problems.push_back(
            {entry.run_id, Alteration::removed,
             "what came just before run " + entry.run_id + " on its station has been removed"});
    }
    // Records that have been altered would disagree with it too.
    if (has_summary && found.problems.empty()) found.problems = summary.finish();
    if (!holds_digest)
        found.problems.push_back({"", Alteration::removed, "no record has the digest " + digest});
    return found;
}

}  // namespace calstation
