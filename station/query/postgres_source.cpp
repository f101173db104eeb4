// The central database as a source of `Results`.

#include <algorithm>
#include <charconv>
#include <cmath>

#include "station/core/error.hpp"
#include "station/query/sql_source.hpp"
#include "station/store/central.hpp"
#include "station/store/central_summary.hpp"

namespace calstation {
namespace {

/// One row of PostgreSQL's answer.
class PostgresCells : public SqlCells {
public:
    PostgresCells(const PostgresTable& table, int row) : table_(table), row_(row) {}

    bool is_null(int column) const override { return table_.is_null(row_, column); }
    std::string text(int column) const override { return std::string(table_.text(row_, column)); }

    std::int64_t integer(int column) const override {
        const auto cell = table_.text(row_, column);
        std::int64_t whole = 0;
        if (std::from_chars(cell.begin(), cell.end(), whole).ptr == cell.end()) return whole;
        return static_cast<std::int64_t>(real(column));
    }

    double real(int column) const override {
        const auto cell = table_.text(row_, column);
        if (cell == "t") return 1;  // SQLite gives a truth as a number
        double number = 0;
        std::from_chars(cell.begin(), cell.end(), number);
        return number;
    }

private:
    const PostgresTable& table_;
    int row_;
};

/// A session that only reads. Each answer is taken whole, so no transaction is open while it is used.
class PostgresSource : public SqlSource {
public:
    explicit PostgresSource(const std::string& url) : url_(url), central_(open_session()) {}

    Dialect dialect() const override { return Dialect::postgres; }
    std::string name() const override { return without_passwords(url_); }

    void limit_time(double seconds) override {
        time_limit_ = seconds;
        ask([&] { set_time_limit(central_.server()); });
    }

    void query(const std::string& sql, const std::vector<SqlParameter>& parameters,
               const std::function<void(const SqlCells&)>& each) override {
        std::vector<std::string> texts;
        texts.reserve(parameters.size());
        std::vector<Postgres::Parameter> typed;
        typed.reserve(parameters.size());
        for (const auto& parameter : parameters) {
            const auto [text, type] =
                std::visit([&](const auto& value) { return written(value); }, parameter);
            typed.push_back({.bytes = texts.emplace_back(text), .type = type});
        }
        PostgresTable table(nullptr);
        ask([&] { table = central_.server().select(sql, typed); });
        for (int row = 0; row < table.rows(); ++row) each(PostgresCells(table, row));
    }

    Record load(const std::string& id) override {
        Record record;
        ask([&] { record = central_.load(id); });
        return record;
    }

    std::vector<UnsafeRun> unsafe_runs() override {
        std::vector<UnsafeRun> runs;
        ask([&] { runs = central_.unsafe_runs(); });
        return runs;
    }

private:
    using Written = std::pair<std::string, Postgres::Type>;

    static Written written(std::int64_t whole) { return {std::to_string(whole), Postgres::Type::bigint}; }
    static Written written(double number) {
        return {fmt::format("{}", number), Postgres::Type::double_precision};
    }
    Written written(const std::string& text) { return {central_.as_shown(text), Postgres::Type::text}; }

    CentralDatabase open_session() const {
        CentralDatabase central(url_);
        const auto obstacle = prepare_summary(central.server(), [](const std::string&) {});
        if (!obstacle.empty()) fail(Cause::store, "{}", obstacle);
        // Compiling a plan takes longer than most of these questions do, and workers pay only beyond a
        // month's runs. The digits make doubles exact. Neighbours in time lie together, so an index is cheap.
        central.server().script(R"(
            SET search_path = calstation; SET default_transaction_read_only = on; SET jit = off;
            SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET extra_float_digits = 3; SET work_mem = '32MB';
            SET parallel_setup_cost = 20000; SET random_page_cost = 1.1)");
        if (time_limit_ > 0) set_time_limit(central.server());
        return central;
    }

    void set_time_limit(Postgres& server) const {
        constexpr double longest_ms = 2e9;
        const auto ms = static_cast<long>(std::clamp(std::ceil(1000 * time_limit_), 0.0, longest_ms));
        server.script(fmt::format("SET statement_timeout = {}", ms));
    }

    /// A session may be older than the server's last restart, so it connects once more before it gives up.
    void ask(const std::function<void()>& question) {
        constexpr std::string_view query_canceled = "57014";
        try {
            question();
        } catch (const Error&) {
            if (time_limit_ > 0 && central_.server().error_code() == query_canceled)
                fail(Cause::timeout, "{} did not answer within {} s; choose fewer runs", name(), time_limit_);
            if (central_.server().is_connected()) throw;
            central_ = open_session();
            question();
        }
    }

    std::string url_;
    double time_limit_ = 0;  ///< s; 0 for none
    CentralDatabase central_;
};

}  // namespace

std::unique_ptr<SqlSource> open_postgres_source(const std::string& url) {
    return std::make_unique<PostgresSource>(url);
}

}  // namespace calstation
