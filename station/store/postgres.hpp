#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct pg_conn;

namespace calstation {

/// A connection to a PostgreSQL server, through libpq. Its errors name the server, and never the password.
class Postgres {
public:
    explicit Postgres(const std::string& url);

    /// The value of $1, $2 and so on in a statement. A bytea must be binary.
    struct Parameter {
        std::string_view bytes;
        bool is_binary = false;
    };
    /// Every column that is asked for must be text or bytea.
    using Rows = std::vector<std::vector<std::string>>;
    Rows query(const std::string& sql, std::initializer_list<Parameter> parameters = {});
    /// Runs several statements, as one transaction.
    void script(const std::string& sql);

    const std::string& name() const { return name_; }

private:
    [[noreturn]] void fail_with_reason() const;

    std::string name_;
    std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
};

}  // namespace calstation
