#include "station/store/postgres.hpp"

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"
#include "station/store/postgres_connection.hpp"

namespace calstation {

int PostgresTable::rows() const {
    return answer_->rows();
}

bool PostgresTable::is_null(int row, int column) const {
    return answer_->is_null(row, column);
}

std::string_view PostgresTable::text(int row, int column) const {
    return answer_->text(row, column);
}

Postgres::Postgres(const std::string& url) : name_(without_passwords(url)) {
    // libpq would take the end of a password with a bare @ or / for the host.
    const auto rest = url.substr(url.find("://") + 3, url.find('?') - url.find("://") - 3);
    const bool is_ambiguous = rest.find('@') != rest.rfind('@') ||
                              (rest.find('@') != std::string::npos && rest.find('/') < rest.find('@'));
    if (is_central(url) && !is_ambiguous) connection_ = connect_to_postgres(url);
    if (!connection_)
        fail(Cause::input,
             "the address must be like postgresql://user@host:5432/database, with any @, / or % in a "
             "password percent-encoded");
    if (!is_connected()) fail_with_reason();
}

Postgres::~Postgres() = default;
Postgres::Postgres(Postgres&& other) noexcept = default;
Postgres& Postgres::operator=(Postgres&& other) noexcept = default;

void Postgres::fail_with_reason() const {
    fail(Cause::store, "{}: {}", name_, trim(split(connection_->last_error(), '\n').at(0)));
}

void Postgres::check(const PostgresAnswer& answer) {
    error_code_ = answer.error_code();
    if (!answer.is_good()) fail_with_reason();
}

Postgres::Rows Postgres::query(const std::string& sql, std::initializer_list<Parameter> parameters) {
    const auto answer = connection_->execute(sql, parameters, PostgresConnection::Form::binary);
    check(*answer);
    Rows rows(answer->rows());
    for (int row = 0; row < answer->rows(); ++row) {
        for (int column = 0; column < answer->columns(); ++column)
            rows[row].emplace_back(answer->text(row, column));
    }
    return rows;
}

PostgresTable Postgres::select(const std::string& sql, const std::vector<Parameter>& parameters) {
    auto answer = connection_->execute(sql, parameters, PostgresConnection::Form::text);
    check(*answer);
    return PostgresTable(std::move(answer));
}

void Postgres::script(const std::string& sql) {
    check(*connection_->script(sql));
}

bool Postgres::holds_any_character() const {
    const auto encoding = connection_->server_encoding();
    return encoding == "UTF8" || encoding == "SQL_ASCII";  // which takes bytes as they come
}

bool Postgres::is_connected() const {
    return connection_->is_connected();
}

void Postgres::roll_back() {
    if (connection_->is_in_transaction()) connection_->script("ROLLBACK");
}

PostgresTransaction::PostgresTransaction(Postgres& server, const std::string& beginning) : server_(server) {
    try {
        server_.script(beginning);
    } catch (const Error&) {
        server_.roll_back();
        throw;
    }
}

PostgresTransaction::~PostgresTransaction() {
    server_.roll_back();
}

}  // namespace calstation
