#pragma once

// Inside the store: the SHA-256 chain over finished runs and their notes. docs/store.md gives the method.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "station/store/connection.hpp"

namespace calstation {

/// The columns of one table that a link covers, and the order in which its rows are hashed.
struct ChainedTable {
    std::string name;
    std::string columns;
    std::string selection = "WHERE run = ?";

    /// Its one parameter is the number of the run, or of the note.
    std::string query() const { return "SELECT " + columns + " FROM " + name + " " + selection; }
};

/// These lists are part of the format: a later column needs a new kind of link.
extern const std::array<ChainedTable, 8> run_tables;
extern const ChainedTable note_table;

/// Hashes rows cell by cell. Each cell's type and length go in too, so that no two rows give the same bytes.
class RowHasher {
public:
    /// `type` is SQLite::INTEGER, TEXT or BLOB. An integer is given in decimal.
    void add(int type, std::string_view content);
    void add_real(double value);
    void end_row();
    void end_table() { bytes_ += '\f'; }
    std::string hash() const;

private:
    std::string bytes_;
};

/// The hash of the rows that the store holds now: of note number `note`, or of the run if that is 0.
std::string hash_of_rows(Connection& connection, std::int64_t run, std::int64_t note);

/// The digest of a link, which ties the hash of its rows to the link before it.
std::string digest_of(const std::string& previous_digest, std::int64_t run, const std::string& id,
                      const std::string& hash);

/// Call it within the transaction that finishes the run, or that adds note number `note` to it. Returns the
/// new link's digest.
std::string add_link(Connection& connection, std::int64_t run, std::int64_t note = 0);

/// Whether the run's rows are still those that were linked.
bool is_intact(Connection& connection, std::int64_t run);

}  // namespace calstation
