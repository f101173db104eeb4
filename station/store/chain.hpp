#pragma once

// Inside the store: the SHA-256 chain over finished runs and their notes. docs/store.md gives the method.

#include <array>
#include "station/store/connection.hpp"

namespace calstation {

struct ChainedTable {
    std::string name;
    std::string columns;
    std::string rest = "WHERE run = ?";

    std::string query() const { return "SELECT " + columns + " FROM " + name + " " + rest; }
};

/// These lists are part of the format: a later column needs a new kind of link.
extern const std::array<ChainedTable, 8> run_tables;
extern const ChainedTable note_table;

class RowHasher {
public:
    /// `type` is SQLite's.
    void add(int type, std::string_view text);
    void end_row();
    void end_table() { bytes_ += '\f'; }
    std::string hash() const;

private:
    std::string bytes_;
};

std::string digest_of(const std::string& before, std::int64_t run, const std::string& id,
                      const std::string& hash);

/// Within the transaction that finishes the run, or that adds note number `note` to it. Returns the digest.
std::string add_link(Connection& connection, std::int64_t run, std::int64_t note = 0);

/// Whether the run's rows are still those that were linked.
bool is_intact(Connection& connection, std::int64_t run);

}  // namespace calstation
