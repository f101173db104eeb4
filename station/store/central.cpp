#include "station/store/central.hpp"

#include <regex>
#include <set>

#include <algorithm>
#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

namespace fs = std::filesystem;

/// Writers take turns, so that the order of `arrival` is that in which readers see the rows.
const std::string take_turn = "SELECT pg_advisory_xact_lock(1128352851)";

constexpr const char* version_1 = R"(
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
    static const std::regex secret(R"((postgres(?:ql)?:/+[^:/\s]*:).*(@)|(password=)[^&\s]*)");
    return std::regex_replace(text.substr(0, 4000), secret, "$1$3***$2");
}

Central::Central(const std::string& url, bool create) : server_(url) {
    if (server_.query("SELECT 'yes' WHERE to_regclass('calstation.links') IS NOT NULL").empty()) {
        if (!create) fail(Cause::input, "no station has synced to {} yet", server_.name());
        server_.script(take_turn + ";" + version_1);
    }
    if (const auto version = server_.query("SELECT max(version)::text FROM calstation.format").at(0).at(0);
        version != "1")
        fail(Cause::store, "{} has format version {}, and this program knows up to 1; upgrade calstation",
             server_.name(), version);
}

Central::Synced Central::take_from(Store& store) {
    constexpr std::size_t at_once = 5000;
    const auto digests = store.digests();
    Synced synced;
    for (std::size_t first = 0; first < digests.size(); first += at_once) {
        const auto last = std::min(digests.size(), first + at_once);
        std::set<std::string> there;
        for (const auto& row : server_.query(
                 "SELECT digest FROM calstation.links WHERE digest = ANY(string_to_array($1, ','))",
                 {{join(
                     {digests.begin() + static_cast<long>(first), digests.begin() + static_cast<long>(last)},
                     ",")}}))
            there.insert(row[0]);
        synced.already_there += there.size();
        for (auto place = first; place < last; ++place) {
            if (there.contains(digests[place])) continue;
            const auto entry = store.pack(place);
            if (entry.digest != digests[place] || !is_sound(entry))
                fail(Cause::store,
                     "record {} of this store is not intact, so neither it nor a later one was sent; see "
                     "'calstation verify'",
                     place + 1);
            server_.script("BEGIN;" + take_turn);
            server_.query(
                "INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk) VALUES "
                "($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (digest) DO NOTHING",
                {{entry.digest},
                 {entry.previous},
                 {entry.hash},
                 {entry.id},
                 {std::to_string(entry.run)},
                 {entry.is_note ? "t" : "f"},
                 {entry.rows},
                 {entry.bulk, true}});
            server_.script("COMMIT");
            ++synced.sent;
        }
    }
    return synced;
}

std::vector<ChainEntry> Central::entries(const std::string& condition, const std::string& value, bool with_bulk,
                                     std::string* last_arrival) {
    std::vector<ChainEntry> found;
    for (auto& row : server_.query(fmt::format("SELECT digest, previous, hash, id, run::text, is_note::text, "
                                               "rows, {}, arrival::text FROM calstation.links AS l WHERE {}",
                                               with_bulk ? "bulk" : "''::bytea", condition),
                                   {{value}})) {
        found.push_back({row[0], row[1], row[2], row[3], std::stol(row[4]), row[5] == "true",
                         std::move(row[6]), std::move(row[7])});
        if (last_arrival != nullptr) *last_arrival = row[8];
    }
    return found;
}

fs::path Central::mirror(const fs::path& folder) {
    fs::create_directories(folder);
    fs::permissions(folder, fs::perms::owner_all);
    auto path = folder / (sha256(server_.name()).substr(0, 16) + ".db");
    // It is kept only if it holds just what the server does, up to its newest record.
    std::string arrival = "0";
    if (const auto held = Store(path).digests(); !held.empty()) {
        const auto rows = server_.query(
            "SELECT arrival::text FROM calstation.links AS l WHERE digest = $1 AND (SELECT count(*) FROM "
            "calstation.links WHERE arrival <= l.arrival) = $2",
            {{held.back()}, {std::to_string(held.size())}});
        if (rows.empty()) {
            for (const auto* ending : {"", "-wal", "-shm"}) fs::remove(path.string() + ending);
        } else {
            arrival = rows[0][0];
        }
    }
    Store store(path);
    for (;;) {
        const auto more = entries("arrival > $1 ORDER BY l.arrival LIMIT 500", arrival, false, &arrival);
        if (more.empty()) return path;
        store.unpack(more);
    }
}

void Central::fetch(const std::string& id, Store& into) {
    const auto found = entries("id = $1 ORDER BY l.arrival", id, true);
    if (!std::ranges::all_of(found, is_sound))
        fail(Cause::store, "run {} has been changed on {}; see 'calstation verify'", id, server_.name());
    into.unpack(found);
}

Verification Central::verify(const std::string& digest) {
    Verification found;
    std::set<std::string> seen = {""};
    std::vector<ChainEntry> orphans;
    bool holds_digest = digest.empty();
    for (std::string arrival = "0";;) {
        const auto more = entries("arrival > $1 ORDER BY l.arrival LIMIT 20", arrival, true, &arrival);
        if (more.empty()) break;
        for (const auto& entry : more) {
            if (!is_sound(entry))
                found.problems.push_back(
                    {entry.id, "edited",
                     (entry.is_note ? "a note on run " : "run ") + entry.id + " has been edited"});
            if (!seen.contains(entry.previous))
                orphans.push_back({.previous = entry.previous, .id = entry.id});
            seen.insert(found.head = entry.digest);
            holds_digest = holds_digest || entry.digest.starts_with(lower(digest));
            ++found.records;
        }
    }
    for (const auto& each : orphans) {
        if (!seen.contains(each.previous))
            found.problems.push_back(
                {each.id, "removed",
                 "what came just before run " + each.id + " on its station has been removed"});
    }
    if (!holds_digest) found.problems.push_back({"", "removed", "no record has the digest " + digest});
    return found;
}

}  // namespace calstation
