#pragma once

// What `Results` needs of a database, so that each question is written once for SQLite and PostgreSQL.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "station/core/record.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// The value of $1, $2 and so on in a statement.
using SqlParameter = std::variant<std::int64_t, double, std::string>;

/// One row of a result. A NULL reads as 0, or as an empty text.
class SqlCells {
public:
    virtual ~SqlCells() = default;
    virtual bool is_null(int column) const = 0;
    virtual std::int64_t integer(int column) const = 0;
    virtual double real(int column) const = 0;
    virtual std::string text(int column) const = 0;
};

/// A database whose summary tables are up to date, and are found by their bare names. It only reads.
class SqlSource {
public:
    /// Whose SQL it takes, where the two differ.
    enum class Dialect { sqlite, postgres };

    virtual ~SqlSource() = default;
    virtual Dialect dialect() const = 0;
    virtual std::string name() const = 0;
    virtual void limit_time(double seconds) = 0;
    virtual void query(const std::string& sql, const std::vector<SqlParameter>& parameters,
                       const std::function<void(const SqlCells&)>& each) = 0;
    /// The run of this whole id, with its notes.
    virtual Record load(const std::string& id) = 0;
    virtual std::vector<UnsafeRun> unsafe_runs() = 0;
    /// A source whose `load` refuses a record that has been changed need not look again.
    virtual bool is_unchanged(const std::string& /*id*/) { return true; }
};

std::unique_ptr<SqlSource> open_sqlite_source(const std::string& path);
std::unique_ptr<SqlSource> open_postgres_source(const std::string& url);

}  // namespace calstation
