#include "station/store/connection.hpp"

#include <sqlite3.h>
#include <unistd.h>

#include "station/core/clock.hpp"
#include "station/store/schema.hpp"

namespace calstation {
namespace {

std::filesystem::path resolve_and_make_folder(const std::filesystem::path& path) {
    auto resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
    std::filesystem::create_directories(resolved.parent_path());
    return resolved;
}

/// A log that is longer than this has been kept from starting again, and is cut back when it does.
constexpr std::uintmax_t usual_log_bytes = 8 << 20;

/// SQLite's own rule copies the log into the store after every commit once it has 1000 pages. While readers
/// keep it from starting again, each step would then wait for the disk. This waits for 1000 more.
int checkpoint_after_growth(void* log_length, sqlite3* database, const char* name, int pages) {
    constexpr int growth = 1000;
    auto& [now, before] = *static_cast<LogLength*>(log_length);
    now = pages;
    if (pages < before) before = 0;
    if (pages >= before + growth) {
        sqlite3_wal_checkpoint_v2(database, name, SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
        before = pages;
    }
    return SQLITE_OK;
}

/// No two threads use a connection at once, and nothing asks how much memory SQLite has. It would take a lock
/// for each call and each allocation.
int without_mutexes(int open_flags) {
    [[maybe_unused]] static const int once = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    return open_flags | SQLite::OPEN_NOMUTEX;
}

}  // namespace

Connection::Connection(const std::filesystem::path& path)
    : path_(resolve_and_make_folder(path)),
      database_(path_.string(), without_mutexes(SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE),
                busy_timeout_ms) {
    // An archived store must stay readable. Later versions have only added tables, so it is read as it is.
    // A migration writes the store, and a copy beside it.
    version_ = checked_version(database_, migrations().size());
    const bool is_writable = !is_read_only() && eaccess(path_.parent_path().c_str(), W_OK) == 0;
    if (version_ == 0 || (version_ < std::ssize(migrations()) && is_writable)) {
        migrate(database_, migrations());
        version_ = static_cast<int>(migrations().size());
        was_migrated_ = true;
    }
    // The change of mode does not wait for other processes by itself.
    WallClock clock;
    const double deadline = clock.now() + busy_timeout_ms / 1000.0;
    while (database_.tryExec("PRAGMA journal_mode = WAL") == SQLITE_BUSY && clock.now() < deadline)
        clock.wait(0.01);
    database_.exec(fmt::format("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = {}", usual_log_bytes));
    sqlite3_wal_hook(database_.getHandle(), checkpoint_after_growth, &log_length_);
}

Connection::Connection(const std::filesystem::path& path, ReadOnly)
    : path_(std::filesystem::canonical(path)),
      database_(path_.string(), without_mutexes(SQLite::OPEN_READONLY), busy_timeout_ms),
      version_(checked_version(database_, migrations().size())) {}

/// One that found the store locked stays in progress until it is reset, and would make every commit fail.
void Connection::run_and_reset(SQLite::Statement& statement) {
    try {
        statement.exec();
    } catch (const SQLite::Exception&) {
        statement.tryReset();
        throw;
    }
    statement.tryReset();
}

bool Connection::is_read_only() const {
    return sqlite3_db_readonly(database_.getHandle(), "main") != 0;
}

void checkpoint_long_log(const std::filesystem::path& store) {
    std::error_code absent;
    const auto bytes = std::filesystem::file_size(store.string() + "-wal", absent);
    if (!absent && bytes > usual_log_bytes)
        Connection(store).database().tryExec("PRAGMA wal_checkpoint(PASSIVE)");
}

std::string in_sqlite_form(std::string sql) {
    for (auto at = sql.find('$'); at != std::string::npos; at = sql.find('$', at + 1)) {
        if (sql[at + 1] >= '1' && sql[at + 1] <= '9') sql[at] = '?';
    }
    return sql;
}

}  // namespace calstation
