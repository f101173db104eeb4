#pragma once

// Inside the store only: nothing else sees SQLite.

#include <SQLiteCpp/SQLiteCpp.h>

#include <filesystem>
#include <map>
#include <vector>

#include "station/core/error.hpp"

namespace calstation {

/// Takes the write lock at once; a transaction that reads first could fail without waiting for it.
class WriteTransaction {
public:
    explicit WriteTransaction(SQLite::Database& database) : database_(database) {
        database_.exec("BEGIN IMMEDIATE");
    }
    ~WriteTransaction() {
        if (!committed_) database_.tryExec("ROLLBACK");
    }
    WriteTransaction(const WriteTransaction&) = delete;
    WriteTransaction& operator=(const WriteTransaction&) = delete;

    void commit() {
        database_.exec("COMMIT");
        committed_ = true;
    }

private:
    SQLite::Database& database_;
    bool committed_ = false;
};

/// An open store file, at the current version and in WAL mode.
class Connection {
public:
    explicit Connection(const std::filesystem::path& path);

    SQLite::Database& database() { return database_; }

    /// With symbolic links resolved, as SQLite names its own side files.
    const std::filesystem::path& path() const { return path_; }

    /// Runs a statement that returns no rows. `sql` is a literal: it is compiled once.
    template <typename... Values>
    void execute(const char* sql, const Values&... values) {
        auto& statement = statements_.try_emplace(sql, database_, sql).first->second;
        statement.tryReset();
        bind_all(statement, values...);
        statement.exec();
    }

    /// Calls `each` with the statement at every row.
    template <typename Each, typename... Values>
    void query(const std::string& sql, Each each, const Values&... values) {
        SQLite::Statement statement(database_, sql);
        bind_all(statement, values...);
        while (statement.executeStep()) each(statement);
    }

private:
    template <typename... Values>
    static void bind_all([[maybe_unused]] SQLite::Statement& statement, const Values&... values) {
        [[maybe_unused]] int index = 0;
        (bind_one(statement, ++index, values), ...);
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
    std::map<const char*, SQLite::Statement> statements_;
};

/// Runs `work`, and gives whatever a library throws the name of the store.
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
