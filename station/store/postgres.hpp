#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

class PostgresAnswer;
class PostgresConnection;

/// The answer to a statement, with each cell in PostgreSQL's text form.
class PostgresTable {
public:
    explicit PostgresTable(std::shared_ptr<const PostgresAnswer> answer) : answer_(std::move(answer)) {}

    int rows() const;
    bool is_null(int row, int column) const;
    /// Empty for NULL.
    std::string_view text(int row, int column) const;

private:
    std::shared_ptr<const PostgresAnswer> answer_;
};

/// A connection to a PostgreSQL server, through libpq. Its errors name the server, and never the password.
class Postgres {
public:
    explicit Postgres(const std::string& url);
    ~Postgres();
    Postgres(Postgres&& other) noexcept;
    Postgres& operator=(Postgres&& other) noexcept;

    /// PostgreSQL's own numbers for the types of parameters.
    enum class Type : unsigned { inferred = 0, bigint = 20, text = 25, double_precision = 701 };
    /// The value of $1, $2 and so on in a statement. A bytea must be binary.
    struct Parameter {
        std::string_view bytes;
        bool is_binary = false;
        Type type = Type::inferred;
    };
    /// Every column that is asked for must be text or bytea.
    using Rows = std::vector<std::vector<std::string>>;
    Rows query(const std::string& sql, std::initializer_list<Parameter> parameters = {});
    /// For columns of any type.
    PostgresTable select(const std::string& sql, const std::vector<Parameter>& parameters);
    /// Runs several statements, as one transaction.
    void script(const std::string& sql);

    const std::string& name() const { return name_; }
    /// Whether the database can hold every character, which one in LATIN1, say, cannot.
    bool holds_any_character() const;
    bool is_connected() const;
    /// Ends a transaction that is still open. It never throws.
    void roll_back();
    /// The SQLSTATE of the last statement, if it failed.
    const std::string& error_code() const { return error_code_; }

private:
    void check(const PostgresAnswer& answer);
    [[noreturn]] void fail_with_reason() const;

    std::string name_;
    std::string error_code_;
    std::unique_ptr<PostgresConnection> connection_;
};

/// A transaction that is rolled back unless it is committed.
class PostgresTransaction {
public:
    /// `beginning` is BEGIN, and any statements after it.
    PostgresTransaction(Postgres& server, const std::string& beginning);
    ~PostgresTransaction();
    PostgresTransaction(const PostgresTransaction&) = delete;
    PostgresTransaction& operator=(const PostgresTransaction&) = delete;

    void commit() { server_.script("COMMIT"); }

private:
    Postgres& server_;
};

}  // namespace calstation
