#pragma once

// What `Postgres` needs of libpq, which is in a module.

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "station/core/modules.hpp"
#include "station/store/postgres.hpp"

namespace calstation {

/// What the server made of a statement.
class PostgresAnswer {
public:
    virtual ~PostgresAnswer() = default;

    virtual bool is_good() const = 0;
    /// Its SQLSTATE, if it failed.
    virtual std::string error_code() const = 0;
    virtual int rows() const = 0;
    virtual int columns() const = 0;
    virtual bool is_null(int row, int column) const = 0;
    virtual std::string_view text(int row, int column) const = 0;
};

/// A connection, or a failed try at one. A failure is not thrown; `last_error` describes it.
class PostgresConnection {
public:
    /// How the server writes the cells of its answer.
    enum class Form { text, binary };

    virtual ~PostgresConnection() = default;

    virtual std::unique_ptr<PostgresAnswer> execute(const std::string& sql,
                                                    const std::vector<Postgres::Parameter>& parameters,
                                                    Form form) = 0;
    /// Several statements, with no parameters.
    virtual std::unique_ptr<PostgresAnswer> script(const std::string& sql) = 0;

    virtual bool is_connected() const = 0;
    virtual bool is_in_transaction() const = 0;
    virtual std::string last_error() const = 0;
    virtual std::string server_encoding() const = 0;
};

/// Null if libpq cannot parse the address.
inline ModuleFunction<std::unique_ptr<PostgresConnection>(const std::string& url)> connect_to_postgres{
    "postgresql"};

}  // namespace calstation
