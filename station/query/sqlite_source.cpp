// A station's own store as a source of answers.

#include <sqlite3.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <optional>

#include "station/query/sql_source.hpp"
#include "station/store/chain.hpp"
#include "station/store/connection.hpp"
#include "station/store/record_reader.hpp"
#include "station/store/store.hpp"
#include "station/store/summary.hpp"

namespace calstation {
namespace {

/// Welford's sums, which keep their digits however far the mean lies from zero. SQLite fills it with zeros.
struct RunningDeviation {
    double count;
    double mean;
    double squares;
};

void add_to_deviation(sqlite3_context* context, int /*count*/, sqlite3_value** arguments) {
    if (sqlite3_value_type(arguments[0]) == SQLITE_NULL) return;
    auto* sums = static_cast<RunningDeviation*>(sqlite3_aggregate_context(context, sizeof(RunningDeviation)));
    if (sums == nullptr) return sqlite3_result_error_nomem(context);
    const double value = sqlite3_value_double(arguments[0]);
    const double distance = value - sums->mean;
    sums->count += 1;
    sums->mean += distance / sums->count;
    sums->squares += distance * (value - sums->mean);
}

void give_deviation(sqlite3_context* context) {
    const auto* sums = static_cast<RunningDeviation*>(sqlite3_aggregate_context(context, 0));
    if (sums != nullptr && sums->count > 1)
        sqlite3_result_double(context, std::sqrt(sums->squares / (sums->count - 1)));
}

/// The row at which a statement stands.
class SqliteCells : public SqlCells {
public:
    explicit SqliteCells(SqlRow& row) : row_(row) {}
    bool is_null(int column) const override { return row_.isColumnNull(column); }
    std::int64_t integer(int column) const override { return integer_at(row_, column); }
    double real(int column) const override { return real_at(row_, column); }
    std::string text(int column) const override { return text_at(row_, column); }

private:
    SqlRow& row_;
};

/// Every question goes through a connection that cannot write.
class SqliteSource : public SqlSource {
public:
    explicit SqliteSource(std::filesystem::path path) : path_(std::move(path)) {
        using_store(path_, "open", [&] {
            if (!std::filesystem::is_regular_file(path_)) throw std::runtime_error("there is no such file");
            open_store();
            auto* handle = reader_.emplace(path_, Connection::ReadOnly{}).database().getHandle();
            sqlite3_create_function(handle, "stddev_samp", 1, SQLITE_UTF8, nullptr, nullptr, add_to_deviation,
                                    give_deviation);
            constexpr int instructions_between_looks = 10000;
            sqlite3_progress_handler(handle, instructions_between_looks, is_past_deadline, this);
            complete_summary(*reader_);
        });
    }

    Dialect dialect() const override { return Dialect::sqlite; }
    std::string name() const override { return path_.string(); }
    void limit_time(double seconds) override { time_limit_ = seconds; }

    void query(const std::string& sql, const std::vector<SqlParameter>& parameters,
               const std::function<void(const SqlCells&)>& each) override {
        using_store(path_, "read", [&] {
            refresh_now_and_then();
            SQLite::Statement statement(reader().database(), in_sqlite_form(sql));
            const auto used = std::min<std::size_t>(parameters.size(), statement.getBindParameterCount());
            for (std::size_t i = 0; i < used; ++i)
                std::visit([&](const auto& value) { statement.bind(static_cast<int>(i + 1), value); },
                           parameters[i]);
            const auto end = Clock::now() + std::chrono::duration<double>(time_limit_);
            const SqliteCells cells(statement);
            while (step_until(statement, end)) each(cells);
        });
    }

    Record load(const std::string& id) override {
        if (store_) return store_->load(id);
        return using_store(path_, "read", [&] {
            const SQLite::Transaction snapshot(reader().database());
            const auto run = reader().integer(R"(SELECT run FROM runs WHERE id = ?)", id);
            if (run == 0) fail(Cause::input, "there is no run '{}' in {}", id, name());
            return read_record(reader(), run);
        });
    }

    /// A store that could not be opened has dead runs that are not marked, so it gives its error.
    std::vector<UnsafeRun> unsafe_runs() override {
        return store_ ? store_->unsafe_runs() : Store(path_).unsafe_runs();
    }

    bool is_unchanged(const std::string& id) override {
        if (store_) return store_->is_unchanged(id);
        return using_store(path_, "read", [&] {
            return is_intact(reader(), reader().integer(R"(SELECT run FROM runs WHERE id = ?)", id));
        });
    }

private:
    using Clock = std::chrono::steady_clock;
    using Moment = std::chrono::time_point<Clock, std::chrono::duration<double>>;

    static int is_past_deadline(void* source) {
        const auto& deadline = static_cast<SqliteSource*>(source)->deadline_;
        return deadline && Clock::now() > *deadline ? 1 : 0;
    }

    Connection& reader() { return reader_.value(); }
    bool may_write() const { return eaccess(path_.c_str(), W_OK) == 0; }

    bool step_until(SQLite::Statement& statement, Moment end) {
        if (time_limit_ > 0) deadline_ = end;
        const int result = statement.tryExecuteStep();
        deadline_.reset();
        if (result == SQLITE_INTERRUPT)
            fail(Cause::timeout, "{} did not answer within {} s; choose fewer runs", name(), time_limit_);
        if (result != SQLITE_ROW && result != SQLITE_DONE) throw std::runtime_error(statement.getErrorMsg());
        return result == SQLITE_ROW;
    }

    /// That migrates it and marks dead runs. Whoever may not write it sees those as still running.
    void open_store() {
        try {
            store_ = std::make_unique<Store>(path_);
        } catch (const Error&) {
            if (may_write()) throw;
        }
    }

    /// False if the store cannot be written now, as when its disk is full.
    bool catch_up() const {
        if (!may_write()) return false;
        try {
            Connection writer(path_);
            catch_up_summary(writer);
            return true;
        } catch (const SQLite::Exception&) {
            return false;
        }
    }

    void complete_summary(Connection& connection) {
        const bool can_use_own = !copied_version_ && connection.has_summary() &&
                                 (unsummarised_runs(connection, 1) == 0 || catch_up());
        if (!can_use_own) {
            const auto version = connection.integer("PRAGMA data_version");
            if (copied_version_ != version) summarise_temporarily(connection);
            copied_version_ = version;
        }
        refreshed_ = Clock::now();
    }

    /// A source may be kept open for days, while stations die and older programs write.
    void refresh_now_and_then() {
        const bool is_in_a_question =
            sqlite3_txn_state(reader().database().getHandle(), nullptr) != SQLITE_TXN_NONE;
        if (is_in_a_question || Clock::now() < refreshed_ + std::chrono::seconds(2)) return;
        if (reader().has_row(R"(SELECT 1 FROM runs WHERE verdict IS NULL)")) open_store();
        if (may_write()) checkpoint_long_log(reader().path());
        complete_summary(reader());
    }

    std::filesystem::path path_;
    std::unique_ptr<Store> store_;  ///< it closes last, because only a writer can clear the WAL away
    std::optional<Connection> reader_;
    std::optional<std::int64_t> copied_version_;  ///< of the store, if the summary is in TEMP tables
    Clock::time_point refreshed_;
    double time_limit_ = 0;
    std::optional<Moment> deadline_;
};

}  // namespace

std::unique_ptr<SqlSource> open_sqlite_source(const std::string& path) {
    return std::make_unique<SqliteSource>(path);
}

}  // namespace calstation
