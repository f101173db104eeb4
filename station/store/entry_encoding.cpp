#include "station/store/entry_encoding.hpp"

#include <nlohmann/json.hpp>
#include <vector>

#include "station/core/text.hpp"
#include "station/store/chain.hpp"
#include "station/store/connection.hpp"

namespace calstation {
namespace {

using ByteList = std::vector<std::uint8_t>;

/// PostgreSQL's JSON functions refuse a zero byte, even an escaped one.
bool fits_a_json_string(const std::string& text) {
    return valid_utf8(text) == text && text.find('\0') == std::string::npos;
}

/// Collects rows from SQLite, and keeps their blobs apart so that a reader can leave those on the server.
class RowEncoder {
public:
    explicit RowEncoder(Connection& connection) : connection_(connection) {}

    /// `key` is the number of the run, or of the note.
    void add_table(const ChainedTable& table, std::int64_t key) {
        Json rows = Json::array();
        connection_.query(
            table.query(), [&](SqlRow& row) { rows.push_back(encode_row(row)); }, key);
        tables_[table.name] = std::move(rows);
    }

    void write_to(ChainEntry& entry) const {
        entry.rows_json = dump(tables_);
        entry.blobs_cbor.clear();
        Json::to_cbor(blobs_, entry.blobs_cbor);
    }

private:
    Json encode_row(SqlRow& row) {
        Json cells = Json::array();
        for (int column = 0; column < row.getColumnCount(); ++column)
            cells.push_back(encode_cell(row.getColumn(column)));
        return cells;
    }

    Json encode_cell(const SQLite::Column& cell) {
        if (cell.isInteger()) return cell.getInt64();
        if (cell.isFloat()) return cell.getDouble();
        const bool is_text = cell.isText();
        const std::string content = cell.getString();
        if (is_text && fits_a_json_string(content)) return content;
        ByteList bytes(content.begin(), content.end());
        if (is_text) return bytes;
        blobs_.push_back(Json::binary(std::move(bytes)));
        return nullptr;
    }

    Connection& connection_;
    Json tables_ = Json::object();
    Json blobs_ = Json::array();
};

/// Unlike back(), this throws if an edit has left the row empty.
Json& last_cell(Json& row) {
    return row.at(row.size() - 1);
}

bool holds_blobs(Json& rows) {
    return !rows.empty() && last_cell(rows.at(0)).is_null();
}

}  // namespace

void encode_run(Connection& connection, std::int64_t run, ChainEntry& entry) {
    RowEncoder encoder(connection);
    for (const auto& table : run_tables) encoder.add_table(table, run);
    encoder.write_to(entry);
}

void encode_note(Connection& connection, std::int64_t note, ChainEntry& entry) {
    RowEncoder encoder(connection);
    encoder.add_table(note_table, note);
    encoder.write_to(entry);
}

Json decode_tables(const ChainEntry& entry) {
    Json tables = Json::parse(entry.rows_json);
    if (entry.blobs_cbor.empty()) {
        for (auto& rows : tables) {
            if (holds_blobs(rows)) rows.clear();
        }
        return tables;
    }
    Json blobs = Json::from_cbor(entry.blobs_cbor);
    std::size_t next_blob = 0;
    for (auto& rows : tables) {
        if (!holds_blobs(rows)) continue;
        for (auto& row : rows) last_cell(row) = std::move(blobs.at(next_blob++));
    }
    return tables;
}

std::string bytes_in_cell(const Json& cell) {
    if (cell.is_string()) return cell.get<std::string>();
    if (cell.is_binary()) return {cell.get_binary().begin(), cell.get_binary().end()};
    const auto bytes = cell.get<ByteList>();
    return {bytes.begin(), bytes.end()};
}

}  // namespace calstation
