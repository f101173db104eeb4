#include "station/store/chain.hpp"

#include <algorithm>
#include <set>

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation {

namespace {

using Row = SQLite::Statement;

std::string hash_of(Connection& connection, std::int64_t run, std::int64_t note) {
    RowHasher hasher;
    const auto take = [&](Row& row) {
        for (int i = 0; i < row.getColumnCount(); ++i) {
            const auto cell = row.getColumn(i);
            const int type = cell.getType();
            hasher.add(type, type == SQLite::FLOAT ? fmt::format("{}", cell.getDouble()) : cell.getString());
        }
        hasher.end_row();
    };
    if (note != 0) connection.query(note_table.query(), take, note);
    for (std::size_t i = 0; note == 0 && i < run_tables.size(); ++i) {
        connection.query(run_tables[i].query(), take, run);
        hasher.end_table();
    }
    return hasher.hash();
}

struct Link {
    std::int64_t number;
    std::int64_t run;
    std::int64_t note;
    std::string id;
    std::string hash;
    std::string digest;
};

/// Empty if the record behind the link is as it was.
std::string damage_to(Connection& connection, const Link& link) {
    std::int64_t place = 0;
    const auto keep = [&](Row& row) { place = row.getColumn(0).getInt64(); };
    link.note != 0 ? connection.query("SELECT run FROM notes WHERE note = ?", keep, link.note)
                   : connection.query("SELECT run FROM runs WHERE id = ?", keep, link.id);
    if (place == 0) return "removed";
    if (place != link.run) return "reordered";
    return hash_of(connection, link.run, link.note) == link.hash ? "" : "edited";
}

}  // namespace

const std::array<ChainedTable, 8> run_tables = {{
    {"runs",
     "id, procedure, serial, operator, fixture, simulated, started, header, verdict, message, finished, "
     "duration, left_safe"},
    {"steps", "step, kind, name, verdict", "WHERE run = ? ORDER BY 1"},
    {"attempts", "step, attempt, verdict, message, started, duration", "WHERE run = ? ORDER BY 1, 2"},
    {"measurements", "step, attempt, number, json", "WHERE run = ? ORDER BY 1, 2, 3"},
    {"attachments", "step, attempt, number, cbor", "WHERE run = ? ORDER BY 1, 2, 3"},
    {"calibrations", "name, json", "WHERE run = ? ORDER BY 1"},
    {"transcript", "number, cbor", "WHERE run = ? ORDER BY 1"},
    {"log", "number, time, elapsed, text, remark", "WHERE run = ? ORDER BY 1"},
}};
const ChainedTable note_table = {
    "notes", "run, kind, time, author, text, certificate, replaces, customer, laboratory", "WHERE note = ?"};

void RowHasher::add(int type, std::string_view text) {
    bytes_.append(fmt::format("{}:{}:", type, text.size())).append(text);
}

void RowHasher::end_row() {
    bytes_ += '\n';
    if (bytes_.size() > 1 << 20) bytes_ = sha256(bytes_);
}

std::string RowHasher::hash() const {
    return sha256(bytes_);
}

std::string digest_of(const std::string& before, std::int64_t run, const std::string& id,
                      const std::string& hash) {
    return sha256(fmt::format("{} {} {} {}", before, run, id, hash));
}

std::string add_link(Connection& connection, std::int64_t run, std::int64_t note) {
    std::string before;
    std::string id;
    connection.query(
        "SELECT id, (SELECT digest FROM chain ORDER BY number DESC LIMIT 1) FROM runs WHERE run = ?",
        [&](Row& row) {
            id = row.getColumn(0).getString();
            before = row.getColumn(1).getString();
        },
        run);
    const auto hash = hash_of(connection, run, note);
    auto digest = digest_of(before, run, id, hash);
    connection.execute("INSERT INTO chain (run, note, id, hash, digest) VALUES (?, ?, ?, ?, ?)", run, note,
                       id, hash, digest);
    return digest;
}

bool is_intact(Connection& connection, std::int64_t run) {
    std::string linked;
    connection.query(
        "SELECT hash FROM chain WHERE run = ? AND note = 0 LIMIT 1",
        [&](Row& row) { linked = row.getColumn(0).getString(); }, run);
    return linked == hash_of(connection, run, 0);
}

Verification Store::verify(const std::string& digest) {
    return using_store(connection_->path(), "read", [&] {
        auto& connection = *connection_;
        const SQLite::Transaction snapshot(connection.database());
        Verification found;
        const auto complain = [&](const std::string& id, const std::string& kind, const std::string& text) {
            found.problems.push_back({id, kind, text});
        };
        connection.query("PRAGMA quick_check", [&](Row& row) {
            if (row.getColumn(0).getString() != "ok") complain("", "damaged", row.getColumn(0).getString());
        });
        Link last{};
        bool holds_digest = digest.empty();
        connection.query(
            "SELECT number, run, note, id, hash, digest FROM chain ORDER BY number", [&](Row& row) {
                const Link link{row.getColumn(0).getInt64(),  row.getColumn(1).getInt64(),
                                row.getColumn(2).getInt64(),  row.getColumn(3).getString(),
                                row.getColumn(4).getString(), row.getColumn(5).getString()};
                const auto name = (link.note != 0 ? "a note on run " : "run ") + link.id;
                if (link.number != last.number + 1) {
                    complain(link.id, "removed",
                             fmt::format("what came just before {} has been removed", name));
                } else if (link.digest != digest_of(last.digest, link.run, link.id, link.hash)) {
                    complain(link.id, "reordered", name + " has been reordered, or its link edited");
                }
                if (const auto damage = damage_to(connection, link); !damage.empty())
                    complain(link.id, damage, name + " has been " + damage);
                holds_digest = holds_digest || link.digest.starts_with(lower(digest));
                last = link;
                ++found.records;
            });
        connection.query(
            "SELECT 1 FROM sqlite_sequence WHERE name = 'chain' AND seq > ?",
            [&](Row&) { complain(last.id, "removed", "the newest records have been removed"); }, last.number);
        connection.query(
            "SELECT id FROM runs WHERE (verdict IS NOT NULL AND run NOT IN (SELECT run FROM chain WHERE note "
            "= 0)) "
            "OR run IN (SELECT run FROM notes WHERE note NOT IN (SELECT note FROM chain))",
            [&](Row& row) {
                complain(row.getColumn(0).getString(), "added",
                         "run " + row.getColumn(0).getString() + ", or a note on it, is not in the chain");
            });
        if (!holds_digest) complain("", "removed", "no record has the digest " + digest);
        found.head = last.digest;
        return found;
    });
}

}  // namespace calstation
