#include "station/store/postgres.hpp"

#include <libpq-fe.h>

#include <array>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"

namespace calstation {

PostgresTable::PostgresTable(pg_result* result) : result_(result, PQclear) {}

int PostgresTable::rows() const {
    return PQntuples(result_.get());
}

bool PostgresTable::is_null(int row, int column) const {
    return PQgetisnull(result_.get(), row, column) != 0;
}

std::string_view PostgresTable::text(int row, int column) const {
    return {PQgetvalue(result_.get(), row, column),
            static_cast<std::size_t>(PQgetlength(result_.get(), row, column))};
}

Postgres::Postgres(const std::string& url) : name_(without_passwords(url)), connection_(nullptr, PQfinish) {
    // libpq would quote what it cannot parse, and take the end of a password with a bare @ or / for the host.
    const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> parsed(
        PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
    const auto rest = url.substr(url.find("://") + 3, url.find('?') - url.find("://") - 3);
    if (!is_central(url) || !parsed || rest.find('@') != rest.rfind('@') ||
        (rest.find('@') != std::string::npos && rest.find('/') < rest.find('@')))
        fail(Cause::input,
             "the address must be like postgresql://user@host:5432/database, with any @, / or % in a "
             "password percent-encoded");
    // A network that goes silent must end in an error. The address comes last, and so may override these.
    const std::array<const char*, 7> keys = {"connect_timeout",           "tcp_user_timeout",
                                             "keepalives_idle",           "client_encoding",
                                             "fallback_application_name", "dbname"};
    const std::array<const char*, 7> values = {"10", "30000", "30", "UTF8", "calstation", url.c_str()};
    connection_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
    if (PQstatus(connection_.get()) != CONNECTION_OK) fail_with_reason();
    PQsetNoticeProcessor(
        connection_.get(), [](void*, const char*) {}, nullptr);
}

void Postgres::fail_with_reason() const {
    fail(Cause::store, "{}: {}", name_, trim(split(PQerrorMessage(connection_.get()), '\n').at(0)));
}

void Postgres::check(const PostgresTable& answer) {
    const char* code = PQresultErrorField(answer.result_.get(), PG_DIAG_SQLSTATE);
    error_code_ = code != nullptr ? code : "";
    const auto status = PQresultStatus(answer.result_.get());
    if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK) fail_with_reason();
}

PostgresTable Postgres::execute(const std::string& sql, const std::vector<Parameter>& parameters, Form form) {
    std::vector<std::string> texts;
    texts.reserve(parameters.size());
    std::vector<const char*> values;
    std::vector<int> lengths;
    std::vector<int> formats;
    std::vector<Oid> types;
    for (const auto& [bytes, is_binary, type] : parameters) {
        values.push_back(is_binary ? bytes.data() : texts.emplace_back(bytes).c_str());
        lengths.push_back(static_cast<int>(bytes.size()));
        formats.push_back(is_binary ? 1 : 0);
        types.push_back(static_cast<Oid>(type));
    }
    PostgresTable answer(PQexecParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()),
                                      types.data(), values.data(), lengths.data(), formats.data(),
                                      form == Form::binary ? 1 : 0));
    check(answer);
    return answer;
}

Postgres::Rows Postgres::query(const std::string& sql, std::initializer_list<Parameter> parameters) {
    const auto answer = execute(sql, parameters, Form::binary);
    Rows rows(answer.rows());
    for (int row = 0; row < answer.rows(); ++row) {
        for (int column = 0; column < PQnfields(answer.result_.get()); ++column)
            rows[row].emplace_back(answer.text(row, column));
    }
    return rows;
}

PostgresTable Postgres::select(const std::string& sql, const std::vector<Parameter>& parameters) {
    return execute(sql, parameters, Form::text);
}

void Postgres::script(const std::string& sql) {
    check(PostgresTable(PQexec(connection_.get(), sql.c_str())));
}

bool Postgres::holds_any_character() const {
    const char* reported = PQparameterStatus(connection_.get(), "server_encoding");
    const std::string_view encoding = reported != nullptr ? reported : "UTF8";
    return encoding == "UTF8" || encoding == "SQL_ASCII";  // which takes bytes as they come
}

bool Postgres::is_connected() const {
    return PQstatus(connection_.get()) == CONNECTION_OK;
}

void Postgres::roll_back() {
    const auto status = PQtransactionStatus(connection_.get());
    if (status == PQTRANS_INTRANS || status == PQTRANS_INERROR)
        PQclear(PQexec(connection_.get(), "ROLLBACK"));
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
