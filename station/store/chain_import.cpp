// Writes entries from the central database into a local copy, which commands then read like any store.

#include <nlohmann/json.hpp>

#include "station/core/text.hpp"
#include "station/store/chain.hpp"
#include "station/store/entry_encoding.hpp"
#include "station/store/store.hpp"
#include "station/store/summary.hpp"

namespace calstation {
namespace {

/// In the column `note` of a link whose rows were left out: the copy has them already, or lacks the note's
/// run. The link is still added, so that the copy has one for each that the server has.
constexpr std::int64_t rows_not_imported = -1;

void bind_decoded_cell(SQLite::Statement& statement, int parameter, const Json& cell) {
    if (cell.is_number_float()) {
        statement.bind(parameter, cell.get<double>());
    } else if (cell.is_number()) {
        statement.bind(parameter, cell.get<std::int64_t>());
    } else if (cell.is_binary()) {
        statement.bind(parameter, cell.get_binary().data(), static_cast<int>(cell.get_binary().size()));
    } else {
        statement.bind(parameter, bytes_in_cell(cell));
    }
}

void insert_rows(Connection& connection, const std::string& table, const std::string& columns,
                 const Json& rows) {
    if (rows.empty()) return;
    const std::vector<std::string> placeholders(rows.at(0).size(), "?");
    SQLite::Statement statement(connection.database(), fmt::format(R"(INSERT INTO {} ({}) VALUES ({}))",
                                                                   table, columns, join(placeholders)));
    for (const auto& row : rows) {
        statement.reset();
        int parameter = 0;
        for (const auto& cell : row) bind_decoded_cell(statement, ++parameter, cell);
        statement.exec();
    }
}

/// Each station numbers its runs from 1. The copy numbers them by their start, so that the runs of all
/// stations stand in order of time, with room for a thousand in each millisecond.
std::int64_t free_run_number(Connection& connection, const std::string& started) {
    const auto milliseconds =
        connection.integer(R"(SELECT CAST(86400000 * (julianday(?) - 2440587) AS INTEGER))", started);
    std::int64_t run = 1000 * milliseconds + 1;
    while (connection.has_row(R"(SELECT 1 FROM runs WHERE run = ?)", run)) ++run;
    return run;
}

/// Returns the number that the run has in the copy.
std::int64_t insert_run(Connection& connection, Json tables) {
    constexpr std::size_t started_column = 6;
    const auto run = free_run_number(connection, tables.at("runs").at(0).at(started_column));
    // Backwards, because triggers refuse further rows once `runs` has the run with its verdict.
    for (auto table = run_tables.rbegin(); table != run_tables.rend(); ++table) {
        Json& rows = tables.at(table->name);
        for (auto& row : rows) row.insert(row.begin(), run);
        insert_rows(connection, table->name, "run, " + table->columns, rows);
    }
    return run;
}

/// Returns the number that the note has in the copy.
std::int64_t insert_note(Connection& connection, Json tables, std::int64_t run) {
    Json& rows = tables.at(note_table.name);
    rows.at(0).at(0) = run;  // in place of the number that the run has on its station
    insert_rows(connection, note_table.name, note_table.columns, rows);
    return connection.database().getLastInsertRowid();
}

void import_entry(Connection& connection, const ChainEntry& entry, std::vector<std::int64_t>& new_runs) {
    auto run = connection.integer(R"(SELECT run FROM runs WHERE id = ?)", entry.run_id);
    const bool has_run = run != 0;
    std::int64_t note = rows_not_imported;
    if (!entry.is_note && !has_run) {
        run = insert_run(connection, decode_tables(entry));
        new_runs.push_back(run);
        note = 0;
    } else if (entry.is_note && has_run) {
        const bool has_note =
            connection.has_row(R"(SELECT 1 FROM chain WHERE run = ? AND digest = ?)", run, entry.digest);
        if (!has_note) note = insert_note(connection, decode_tables(entry), run);
    }
    connection.execute(R"(INSERT INTO chain (run, note, id, hash, digest) VALUES (?, ?, ?, ?, ?))", run, note,
                       entry.run_id, entry.rows_hash, entry.digest);
}

}  // namespace

void Store::import_entries(const std::vector<ChainEntry>& entries) {
    using_store(connection_->path(), "write", [&] {
        std::vector<std::int64_t> new_runs;
        const auto write = [&] {
            for (const auto& entry : entries) import_entry(*connection_, entry, new_runs);
        };
        commit_with_summary(*connection_, write, [&] { summarise_stored(*connection_, new_runs); });
    });
}

}  // namespace calstation
