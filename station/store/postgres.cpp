#include "station/store/postgres.hpp"

#include <libpq-fe.h>

#include <array>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central.hpp"

namespace calstation {

namespace {

using PostgresResult = std::unique_ptr<PGresult, void (*)(PGresult*)>;

}  // namespace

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

Postgres::Rows Postgres::query(const std::string& sql, std::initializer_list<Parameter> parameters) {
    std::vector<std::string> texts;
    texts.reserve(parameters.size());
    std::vector<const char*> values;
    std::vector<int> lengths;
    std::vector<int> formats;
    for (const auto& [bytes, is_binary] : parameters) {
        values.push_back(is_binary ? bytes.data() : texts.emplace_back(bytes).c_str());
        lengths.push_back(static_cast<int>(bytes.size()));
        formats.push_back(is_binary ? 1 : 0);
    }
    const PostgresResult result(PQexecParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()),
                                             nullptr, values.data(), lengths.data(), formats.data(), 1),
                                PQclear);
    if (const auto status = PQresultStatus(result.get());
        status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
        fail_with_reason();
    Rows rows(PQntuples(result.get()));
    for (int row = 0; row < std::ssize(rows); ++row) {
        for (int column = 0; column < PQnfields(result.get()); ++column)
            rows[row].emplace_back(PQgetvalue(result.get(), row, column),
                                   PQgetlength(result.get(), row, column));
    }
    return rows;
}

void Postgres::script(const std::string& sql) {
    const PostgresResult result(PQexec(connection_.get(), sql.c_str()), PQclear);
    if (const auto status = PQresultStatus(result.get());
        status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
        fail_with_reason();
}

}  // namespace calstation
