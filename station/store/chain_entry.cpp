#include "station/store/chain_entry.hpp"

#include <sqlite3.h>

#include <nlohmann/json.hpp>
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/store/chain.hpp"
#include "station/store/store.hpp"

namespace calstation {

namespace {

using Row = SQLite::Statement;

Json bytes_of(const std::string& text) {
    return Json::binary({text.begin(), text.end()});
}

/// Text that JSON cannot hold becomes a list of its bytes.
Json cell_json(const SQLite::Column& cell, Json& blobs) {
    if (cell.isInteger()) return cell.getInt64();
    if (cell.isFloat()) return cell.getDouble();
    const auto text = cell.getString();
    if (cell.isText())
        return valid_utf8(text) == text && text.find('\0') == std::string::npos
                   ? Json(text)
                   : Json(std::vector<std::uint8_t>(text.begin(), text.end()));
    blobs.push_back(bytes_of(text));
    return nullptr;
}

std::string text_of(const Json& cell) {
    if (cell.is_string()) return cell;
    const auto bytes = cell.is_binary() ? std::vector<std::uint8_t>(cell.get_binary())
                                        : cell.get<std::vector<std::uint8_t>>();
    return {bytes.begin(), bytes.end()};
}

/// By table. Without its bulk, the tables that hold blobs are left empty.
Json unpacked(const ChainEntry& entry) {
    auto tables = Json::parse(entry.rows);
    auto blobs = entry.bulk.empty() ? Json::array() : Json::from_cbor(entry.bulk);
    std::size_t taken = 0;
    for (auto& rows : tables) {
        if (rows.empty() || !rows[0].back().is_null()) continue;
        if (entry.bulk.empty()) rows.clear();
        for (auto& row : rows) row.back() = std::move(blobs.at(taken++));
    }
    return tables;
}

void insert(SQLite::Database& database, const ChainedTable& table, std::int64_t run, const Json& rows) {
    if (rows.empty()) return;
    Row statement(database, fmt::format("INSERT INTO {} (run, {}) VALUES ({}, {})", table.name, table.columns,
                                        run, join(std::vector<std::string>(rows[0].size(), "?"))));
    for (const auto& row : rows) {
        statement.reset();
        for (int index = 1; const auto& cell : row) {
            if (cell.is_number_float()) {
                statement.bind(index, cell.get<double>());
            } else if (cell.is_number()) {
                statement.bind(index, cell.get<std::int64_t>());
            } else if (cell.is_binary()) {
                statement.bind(index, cell.get_binary().data(), static_cast<int>(cell.get_binary().size()));
            } else {
                statement.bind(index, text_of(cell));
            }
            ++index;
        }
        statement.exec();
    }
}

std::int64_t number_in(Connection& connection, const std::string& sql, const std::string& value) {
    std::int64_t number = 0;
    connection.query(
        sql, [&](Row& row) { number = row.getColumn(0).getInt64(); }, value);
    return number;
}

/// Runs are numbered by their start, so that those of all stations stand in order of time.
std::int64_t add_run(Connection& connection, const Json& tables) {
    auto run = 1000 * number_in(connection, "SELECT CAST(86400000 * (julianday(?) - 2440587) AS INTEGER)",
                                tables.at("runs").at(0).at(6));
    while (number_in(connection, "SELECT 1 FROM runs WHERE run = ?", std::to_string(++run)) != 0) {
    }
    for (auto table = run_tables.rbegin(); table != run_tables.rend(); ++table)
        insert(connection.database(), *table, run,
               tables.at(table->name));  // the row that seals them goes last
    return run;
}

}  // namespace

bool is_sound(const ChainEntry& entry) try {
    const auto tables = unpacked(entry);
    RowHasher hasher;
    const auto take = [&](const Json& rows) {
        for (const auto& row : rows) {
            for (const auto& cell : row) {
                if (cell.is_number_float()) {
                    hasher.add(SQLITE_FLOAT, fmt::format("{}", cell.get<double>()));
                } else {
                    hasher.add(cell.is_number()   ? SQLITE_INTEGER
                               : cell.is_binary() ? SQLITE_BLOB
                                                  : SQLITE_TEXT,
                               cell.is_number() ? dump(cell) : text_of(cell));
                }
            }
            hasher.end_row();
        }
    };
    if (entry.is_note) take(tables.at(note_table.name));
    for (std::size_t i = 0; !entry.is_note && i < run_tables.size(); ++i) {
        take(tables.at(run_tables[i].name));
        hasher.end_table();
    }
    return hasher.hash() == entry.hash &&
           digest_of(entry.previous, entry.run, entry.id, entry.hash) == entry.digest;
} catch (const Json::exception&) {
    return false;
}

std::vector<std::string> Store::digests() {
    return using_store(connection_->path(), "read", [&] {
        std::vector<std::string> all;
        connection_->query("SELECT digest FROM chain ORDER BY number",
                           [&](Row& row) { all.push_back(row.getColumn(0).getString()); });
        return all;
    });
}

ChainEntry Store::pack(std::size_t place) {
    return using_store(connection_->path(), "read", [&] {
        ChainEntry entry;
        std::int64_t note = 0;
        connection_->query(
            "SELECT digest, (SELECT digest FROM chain WHERE number = ?1 - 1), hash, id, run, note FROM chain "
            "WHERE number = ?1",
            [&](Row& row) {
                note = row.getColumn(5).getInt64();
                entry = {row.getColumn(0).getString(), row.getColumn(1).getString(),
                          row.getColumn(2).getString(), row.getColumn(3).getString(),
                          row.getColumn(4).getInt64(),  note != 0};
            },
            place + 1);
        Json tables = Json::object();
        Json blobs = Json::array();
        const auto take = [&](const ChainedTable& table, std::int64_t key) {
            auto& rows = tables[table.name] = Json::array();
            connection_->query(
                table.query(),
                [&](Row& row) {
                    auto& cells = rows.emplace_back(Json::array());
                    for (int i = 0; i < row.getColumnCount(); ++i)
                        cells.push_back(cell_json(row.getColumn(i), blobs));
                },
                key);
        };
        if (entry.is_note) take(note_table, note);
        for (std::size_t i = 0; !entry.is_note && i < run_tables.size(); ++i)
            take(run_tables[i], entry.run);
        entry.rows = dump(tables);
        Json::to_cbor(blobs, entry.bulk);
        return entry;
    });
}

void Store::unpack(const std::vector<ChainEntry>& entries) {
    using_store(connection_->path(), "write", [&] {
        auto& connection = *connection_;
        WriteTransaction transaction(connection.database());
        for (const auto& entry : entries) {
            auto tables = unpacked(entry);
            auto run = number_in(connection, "SELECT run FROM runs WHERE id = ?", entry.id);
            std::int64_t note = -1;  // a link whose rows are not taken
            if (!entry.is_note && run == 0) {
                run = add_run(connection, tables);
                note = 0;
            } else if (entry.is_note && run != 0 &&
                       number_in(connection,
                                 fmt::format("SELECT 1 FROM chain WHERE run = {} AND digest = ?", run),
                                 entry.digest) == 0) {
                auto& rows = tables.at(note_table.name);
                rows.at(0).erase(0);
                insert(connection.database(),
                       {note_table.name, note_table.columns.substr(note_table.columns.find(' '))}, run, rows);
                note = connection.database().getLastInsertRowid();
            }
            connection.execute("INSERT INTO chain (run, note, id, hash, digest) VALUES (?, ?, ?, ?, ?)", run,
                               note, entry.id, entry.hash, entry.digest);
        }
        transaction.commit();
    });
}

}  // namespace calstation
