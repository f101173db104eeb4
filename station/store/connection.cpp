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

}  // namespace

Connection::Connection(const std::filesystem::path& path)
    : path_(resolve_and_make_folder(path)),
      database_(path_.string(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE, busy_timeout_ms) {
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
    database_.exec("PRAGMA synchronous = FULL");
}

Connection::Connection(const std::filesystem::path& path, ReadOnly)
    : path_(std::filesystem::canonical(path)),
      database_(path_.string(), SQLite::OPEN_READONLY, busy_timeout_ms),
      version_(checked_version(database_, migrations().size())) {}

bool Connection::is_read_only() const {
    return sqlite3_db_readonly(database_.getHandle(), "main") != 0;
}

std::string in_sqlite_form(std::string sql) {
    for (auto at = sql.find('$'); at != std::string::npos; at = sql.find('$', at + 1)) {
        if (sql[at + 1] >= '1' && sql[at + 1] <= '9') sql[at] = '?';
    }
    return sql;
}

}  // namespace calstation
