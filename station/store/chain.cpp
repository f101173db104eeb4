#include "station/store/chain.hpp"

#include "station/core/identifiers.hpp"

namespace calstation {
namespace {

void hash_stored_rows(RowHasher& hasher, Connection& connection, const ChainedTable& table,
                      std::int64_t key) {
    const auto hash_row = [&](SqlRow& row) {
        for (int column = 0; column < row.getColumnCount(); ++column) {
            const auto cell = row.getColumn(column);
            const int type = cell.getType();  // before getBlob(), which converts the cell
            if (type == SQLite::FLOAT) {
                hasher.add_real(cell.getDouble());
            } else if (type == SQLite::INTEGER) {
                hasher.add(type, fmt::format_int(cell.getInt64()).c_str());
            } else {
                const auto* bytes = static_cast<const char*>(cell.getBlob());
                hasher.add(type, {bytes, static_cast<std::size_t>(cell.getBytes())});
            }
        }
        hasher.end_row();
    };
    connection.query(table.query(), hash_row, key);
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

void RowHasher::add(int type, std::string_view content) {
    bytes_.append(fmt::format_int(type).c_str()).push_back(':');
    bytes_.append(fmt::format_int(content.size()).c_str()).push_back(':');
    bytes_.append(content);
}

void RowHasher::add_real(double value) {
    add(SQLite::FLOAT, fmt::format("{}", value));
}

void RowHasher::end_row() {
    bytes_ += '\n';
    // This bounds the memory that a long run takes. The size is part of the format.
    if (bytes_.size() > 1 << 20) bytes_ = sha256(bytes_);
}

std::string RowHasher::hash() const {
    return sha256(bytes_);
}

std::string hash_of_rows(Connection& connection, std::int64_t run, std::int64_t note) {
    RowHasher hasher;
    if (note != 0) {
        hash_stored_rows(hasher, connection, note_table, note);
        return hasher.hash();
    }
    for (const auto& table : run_tables) {
        hash_stored_rows(hasher, connection, table, run);
        hasher.end_table();
    }
    return hasher.hash();
}

std::string digest_of(const std::string& previous_digest, std::int64_t run, const std::string& id,
                      const std::string& hash) {
    return sha256(fmt::format("{} {} {} {}", previous_digest, run, id, hash));
}

std::string add_link(Connection& connection, std::int64_t run, std::int64_t note) {
    const auto id = connection.text(R"(SELECT id FROM runs WHERE run = ?)", run);
    const auto previous_digest = connection.text(R"(SELECT digest FROM chain ORDER BY number DESC LIMIT 1)");
    const auto hash = hash_of_rows(connection, run, note);
    auto digest = digest_of(previous_digest, run, id, hash);
    connection.execute(R"(INSERT INTO chain (run, note, id, hash, digest) VALUES (?, ?, ?, ?, ?))", run, note,
                       id, hash, digest);
    return digest;
}

bool is_intact(Connection& connection, std::int64_t run) {
    const auto linked = connection.text(R"(SELECT hash FROM chain WHERE run = ? AND note = 0 LIMIT 1)", run);
    return linked == hash_of_rows(connection, run, 0);
}

}  // namespace calstation
