#include "station/cli/error_stream.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <string_view>
#include <thread>
#include <utility>

namespace calstation::cli {
namespace {

constexpr std::size_t most_bytes_kept = 1 << 20;
constexpr std::chrono::seconds flushing_patience(2);
/// After a write, lines are gathered for this long. To wake the thread for each costs more than a quick step.
constexpr std::chrono::milliseconds gathering_time(20);
/// Even a serial terminal takes so much within the patience of a flush.
constexpr std::size_t most_bytes_gathered = 1024;

/// What waits to be written.
struct Backlog {
    std::mutex mutex;
    std::condition_variable changed;
    std::deque<std::string> pieces;  ///< the first is being written
    std::size_t bytes = 0;
    std::size_t written = 0;  ///< pieces, so far
    bool has_dropped = false;
    bool is_stalled = false;  ///< a flush has given up, and nothing was written since
    bool has_writer = false;
    bool is_gathering = false;  ///< the writer will look again by itself
};

/// It is never destroyed, since its thread may still be blocked when the program ends.
Backlog& backlog() {
    static auto* const only = new Backlog;
    return *only;
}

/// A closed pipe or terminal takes everything.
void write_whole(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto count = write(STDERR_FILENO, bytes.data(), bytes.size());
        if (count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {
            pollfd output{STDERR_FILENO, POLLOUT, 0};
            poll(&output, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

void write_backlog() {
    auto& waiting = backlog();
    std::unique_lock lock(waiting.mutex);
    while (true) {
        waiting.changed.wait(lock, [&] { return !waiting.pieces.empty(); });
        const auto& piece = waiting.pieces.front();  // adding to a deque moves none of it
        lock.unlock();
        write_whole(piece);
        lock.lock();
        waiting.bytes -= piece.size();
        waiting.pieces.pop_front();
        ++waiting.written;
        waiting.is_stalled = false;
        if (waiting.pieces.empty()) {
            waiting.has_dropped = false;
            waiting.changed.notify_all();
            waiting.is_gathering = true;
            waiting.changed.wait_for(lock, gathering_time);
            waiting.is_gathering = false;
        }
    }
}

}  // namespace

void write_error(std::string bytes) {
    auto& waiting = backlog();
    const std::lock_guard lock(waiting.mutex);
    if (!std::exchange(waiting.has_writer, true)) std::thread(write_backlog).detach();
    if (waiting.bytes > most_bytes_kept) {
        if (std::exchange(waiting.has_dropped, true)) return;
        bytes =
            "calstation: the terminal took no output, so some is left out here; the record has all of it\n";
    }
    waiting.bytes += bytes.size();
    const std::size_t in_use = waiting.is_gathering ? 0 : 1;
    if (waiting.pieces.size() > in_use &&
        waiting.pieces.back().size() + bytes.size() <= most_bytes_gathered) {
        waiting.pieces.back() += bytes;
        return;
    }
    waiting.pieces.push_back(std::move(bytes));
    if (waiting.pieces.size() == 1 && !waiting.is_gathering) waiting.changed.notify_all();
}

bool is_error_stream_idle() {
    const std::lock_guard lock(backlog().mutex);
    return backlog().pieces.empty();
}

void flush_errors() {
    auto& waiting = backlog();
    std::unique_lock lock(waiting.mutex);
    while (!waiting.pieces.empty() && !waiting.is_stalled) {
        if (waiting.is_gathering) waiting.changed.notify_all();
        const auto written = waiting.written;
        waiting.changed.wait_for(lock, flushing_patience, [&] { return waiting.pieces.empty(); });
        waiting.is_stalled = waiting.written == written;
    }
}

}  // namespace calstation::cli
