#pragma once

// Statements and transactions on a store's file. For the store only: nothing else sees SQLite.

#include <SQLiteCpp/SQLiteCpp.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "station/core/error.hpp"

namespace calstation {

/// How long a statement waits for another process's lock.
constexpr int busy_timeout_ms = 10000;

/// A statement that stands at one row of its result.
using SqlRow = SQLite::Statement;

inline std::string text_at(SqlRow& row, int column) {
    return row.getColumn(column).getString();
}
inline std::int64_t integer_at(SqlRow& row, int column) {
    return row.getColumn(column).getInt64();
}
inline double real_at(SqlRow& row, int column) {
    return row.getColumn(column).getDouble();
}

/// With ?1 for PostgreSQL's $1. SQLite would take that for a name, and number it by its first use.
std::string in_sqlite_form(std::string sql);

/// How long the write-ahead log is, in pages.
struct LogLength {
    int pages = 0;          ///< after the latest commit
    int at_checkpoint = 0;  ///< when it was last copied into the store
};

/// An open store file. Unless it is read-only, it is at the current version and in WAL mode. It serves one
/// thread at a time.
class Connection {
public:
    explicit Connection(const std::filesystem::path& path);
    /// Asks for a connection that cannot write the store, and takes it at whatever version it has.
    struct ReadOnly {};
    Connection(const std::filesystem::path& path, ReadOnly);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    SQLite::Database& database() { return database_; }

    /// These are false only for an old store that is read-only.
    bool has_deliveries() const { return version_ >= 2; }
    bool has_summary() const { return version_ >= 3; }
    bool was_migrated() const { return was_migrated_; }
    bool is_read_only() const;
    /// After its own latest commit.
    int log_pages() const { return log_length_.pages; }

    /// With symbolic links resolved, as SQLite names its own side files.
    const std::filesystem::path& path() const { return path_; }

    /// Runs a statement that returns no rows. `sql` is a literal: it is compiled once. It may have $1 for ?1.
    template <typename... Values>
    void execute(const char* sql, const Values&... values) {
        auto found = statements_.find(sql);
        if (found == statements_.end())
            found = statements_.try_emplace(sql, database_, in_sqlite_form(sql)).first;
        auto& statement = found->second;
        bind_all(statement, values...);
        run_and_reset(statement);
    }

    /// Calls `each` with the statement at every row.
    template <typename Each, typename... Values>
    void query(const std::string& sql, Each each, const Values&... values) {
        SQLite::Statement statement(database_, sql);
        bind_all(statement, values...);
        while (statement.executeStep()) each(statement);
    }

    template <typename... Values>
    bool has_row(const std::string& sql, const Values&... values) {
        SQLite::Statement statement(database_, sql);
        bind_all(statement, values...);
        return statement.executeStep();
    }

    /// The first cell of the result, or 0 if there is no row.
    template <typename... Values>
    std::int64_t integer(const std::string& sql, const Values&... values) {
        SQLite::Statement statement(database_, sql);
        bind_all(statement, values...);
        return statement.executeStep() ? integer_at(statement, 0) : 0;
    }

    /// The first cell of the result, or an empty text if there is no row.
    template <typename... Values>
    std::string text(const std::string& sql, const Values&... values) {
        SQLite::Statement statement(database_, sql);
        bind_all(statement, values...);
        return statement.executeStep() ? text_at(statement, 0) : "";
    }

private:
    static void run_and_reset(SQLite::Statement& statement);

    template <typename... Values>
    static void bind_all([[maybe_unused]] SQLite::Statement& statement, const Values&... values) {
        [[maybe_unused]] int index = 0;
        (bind_one(statement, ++index, values), ...);
    }

    template <typename T>
    static void bind_one(SQLite::Statement& statement, int index, const std::optional<T>& value) {
        if (value) {
            bind_one(statement, index, *value);
        } else {
            statement.bind(index);
        }
    }

    template <typename T>
    static void bind_one(SQLite::Statement& statement, int index, const T& value) {
        if constexpr (std::is_integral_v<T>) {
            statement.bind(index, static_cast<std::int64_t>(value));
        } else if constexpr (std::is_same_v<T, std::string_view>) {
            statement.bind(index, std::string(value));
        } else if constexpr (std::is_same_v<T, std::vector<std::uint8_t>>) {
            statement.bind(index, value.data(), static_cast<int>(value.size()));
        } else {
            statement.bind(index, value);
        }
    }

    std::filesystem::path path_;
    SQLite::Database database_;
    int version_ = 0;
    bool was_migrated_ = false;
    LogLength log_length_;
    std::map<const char*, SQLite::Statement> statements_;
};

/// A transaction that is rolled back unless it is committed. It takes the write lock at once, because one
/// that reads first could fail without waiting for the lock.
class WriteTransaction {
public:
    explicit WriteTransaction(SQLite::Database& database) : database_(database) {
        database_.exec("BEGIN IMMEDIATE");
    }
    /// With statements that are compiled once, for the commit of each step.
    explicit WriteTransaction(Connection& connection)
        : database_(connection.database()), connection_(&connection) {
        connection.execute("BEGIN IMMEDIATE");
    }
    ~WriteTransaction() {
        if (!committed_) database_.tryExec("ROLLBACK");
    }
    WriteTransaction(const WriteTransaction&) = delete;
    WriteTransaction& operator=(const WriteTransaction&) = delete;

    void commit() {
        if (connection_ != nullptr) {
            connection_->execute("COMMIT");
        } else {
            database_.exec("COMMIT");
        }
        committed_ = true;
    }

private:
    SQLite::Database& database_;
    Connection* connection_ = nullptr;
    bool committed_ = false;
};

/// The log starts again only once all of it is in the store, and a station's own checkpoint stops short of
/// what readers still use. So those who read without a pause call this now and then. It waits for nobody.
void checkpoint_long_log(const std::filesystem::path& store);

/// Runs `work`. What a library throws becomes an Error that names the store: "cannot VERB the store …".
template <typename Work>
auto using_store(const std::filesystem::path& path, std::string_view verb, Work work) {
    try {
        return work();
    } catch (const Error&) {
        throw;
    } catch (const std::exception& problem) {
        fail(Cause::store, "cannot {} the store {}: {}", verb, path.string(), problem.what());
    }
}

}  // namespace calstation
