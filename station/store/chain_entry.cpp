#include "station/store/chain_entry.hpp"

#include <nlohmann/json.hpp>

#include "station/store/chain.hpp"
#include "station/store/entry_encoding.hpp"

namespace calstation {
namespace {

void hash_decoded_cell(RowHasher& hasher, const Json& cell) {
    if (cell.is_number_float()) {
        hasher.add_real(cell.get<double>());
    } else if (cell.is_number()) {
        hasher.add(SQLite::INTEGER, dump(cell));
    } else if (cell.is_binary()) {
        hasher.add(SQLite::BLOB, bytes_in_cell(cell));
    } else {
        hasher.add(SQLite::TEXT, bytes_in_cell(cell));
    }
}

void hash_decoded_rows(RowHasher& hasher, const Json& rows) {
    for (const auto& row : rows) {
        for (const auto& cell : row) hash_decoded_cell(hasher, cell);
        hasher.end_row();
    }
}

/// The hash that chain.cpp takes of the same rows while they are in SQLite.
std::string hash_of_entry(const ChainEntry& entry) {
    const Json tables = decode_tables(entry);
    RowHasher hasher;
    if (entry.is_note) {
        hash_decoded_rows(hasher, tables.at(note_table.name));
        return hasher.hash();
    }
    for (const auto& table : run_tables) {
        hash_decoded_rows(hasher, tables.at(table.name));
        hasher.end_table();
    }
    return hasher.hash();
}

}  // namespace

bool is_intact(const ChainEntry& entry) {
    try {
        if (hash_of_entry(entry) != entry.rows_hash) return false;
    } catch (const Json::exception&) {
        return false;  // edited so that it can no longer be decoded
    }
    return digest_of(entry.previous_digest, entry.run_number, entry.run_id, entry.rows_hash) == entry.digest;
}

}  // namespace calstation
