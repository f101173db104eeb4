#include <libpq-fe.h>

#include <array>

#include "station/store/postgres_connection.hpp"

namespace calstation {
namespace {

/// Owns a result of libpq. A null one, as when the connection is lost, is not good.
class LibpqAnswer final : public PostgresAnswer {
public:
    explicit LibpqAnswer(PGresult* result) : result_(result, PQclear) {}

    bool is_good() const override {
        const auto status = PQresultStatus(result_.get());
        return status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK;
    }

    std::string error_code() const override {
        const char* code = PQresultErrorField(result_.get(), PG_DIAG_SQLSTATE);
        return code != nullptr ? code : "";
    }

    int rows() const override { return PQntuples(result_.get()); }
    int columns() const override { return PQnfields(result_.get()); }
    bool is_null(int row, int column) const override { return PQgetisnull(result_.get(), row, column) != 0; }

    std::string_view text(int row, int column) const override {
        return {PQgetvalue(result_.get(), row, column),
                static_cast<std::size_t>(PQgetlength(result_.get(), row, column))};
    }

private:
    std::unique_ptr<PGresult, void (*)(PGresult*)> result_;
};

/// Owns a connection of libpq.
class LibpqConnection final : public PostgresConnection {
public:
    explicit LibpqConnection(const std::string& url) {
        // A network that goes silent must end in an error. The address comes last, and so may override these.
        const std::array<const char*, 7> keys = {"connect_timeout",           "tcp_user_timeout",
                                                 "keepalives_idle",           "client_encoding",
                                                 "fallback_application_name", "dbname"};
        const std::array<const char*, 7> values = {"10", "30000", "30", "UTF8", "calstation", url.c_str()};
        connection_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
        PQsetNoticeProcessor(
            connection_.get(), [](void*, const char*) {}, nullptr);
    }

    std::unique_ptr<PostgresAnswer> execute(const std::string& sql,
                                            const std::vector<Postgres::Parameter>& parameters,
                                            Form form) override {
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
        return std::make_unique<LibpqAnswer>(
            PQexecParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()), types.data(),
                         values.data(), lengths.data(), formats.data(), form == Form::binary ? 1 : 0));
    }

    std::unique_ptr<PostgresAnswer> script(const std::string& sql) override {
        return std::make_unique<LibpqAnswer>(PQexec(connection_.get(), sql.c_str()));
    }

    bool is_connected() const override { return PQstatus(connection_.get()) == CONNECTION_OK; }

    bool is_in_transaction() const override {
        const auto status = PQtransactionStatus(connection_.get());
        return status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
    }

    std::string last_error() const override { return PQerrorMessage(connection_.get()); }

    std::string server_encoding() const override {
        const char* reported = PQparameterStatus(connection_.get(), "server_encoding");
        return reported != nullptr ? reported : "UTF8";
    }

private:
    std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
};

std::unique_ptr<PostgresConnection> connect_with_libpq(const std::string& url) {
    // In connecting, libpq would quote what it cannot parse, and that may be a password.
    const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> parsed(
        PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
    return parsed ? std::make_unique<LibpqConnection>(url) : nullptr;
}

const ModuleBody connect_to_postgres_body(connect_to_postgres, connect_with_libpq);

}  // namespace
}  // namespace calstation
