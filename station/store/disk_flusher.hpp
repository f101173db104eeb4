#pragma once

#include <atomic>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <thread>

namespace calstation {

/// Flushes a file to the disk within half a second of each change, on a thread of its own. Steps are
/// thus committed without waiting for the disk, and a power cut still costs less than a second.
class DiskFlusher {
public:
    explicit DiskFlusher(std::filesystem::path file);

    /// `pages` is the length of the file. If it grows quickly it is flushed sooner, so that SQLite finds
    /// little to wait for when it next copies its log into the store.
    void note_change(int pages);

    /// Throws if a flush has failed: what it was to save may be gone.
    void check() const;

private:
    void flush_until(const std::stop_token& stop);

    std::filesystem::path file_;
    int pages_at_request_ = 0;
    std::mutex mutex_;
    std::condition_variable_any requested_;
    bool is_requested_ = false;  ///< a flush before its time
    std::atomic<bool> changed_ = false;
    std::atomic<int> failure_ = 0;
    std::jthread thread_;
};

}  // namespace calstation
