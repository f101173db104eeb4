#include "station/store/connection.hpp"

#include <sqlite3.h>

#include "station/core/clock.hpp"
#include "station/store/schema.hpp"

namespace calstation {
namespace {

constexpr int busy_timeout_ms = 10000;

std::filesystem::path resolve_and_make_folder(const std::filesystem::path& path) {
    auto resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
    std::filesystem::create_directories(resolved.parent_path());
    return resolved;
}

}  // namespace

Connection::Connection(const std::filesystem::path& path)
    : path_(resolve_and_make_folder(path)),
      database_(path_.string(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE, busy_timeout_ms) {
    migrate(database_, migrations());
    // The change of mode does not wait for other processes by itself.
    WallClock clock;
    const double deadline = clock.now() + busy_timeout_ms / 1000.0;
    while (database_.tryExec("PRAGMA journal_mode = WAL") == SQLITE_BUSY && clock.now() < deadline)
        clock.wait(0.01);
    database_.exec("PRAGMA synchronous = FULL");
}

}  // namespace calstation
