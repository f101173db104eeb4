#pragma once

#include <atomic>
#include <filesystem>
#include <thread>

namespace calstation {

/// Flushes a file to the disk within half a second of each change, on a thread of its own. Steps are
/// thus committed without waiting for the disk, and a power cut still costs less than a second.
class DiskFlusher {
public:
    explicit DiskFlusher(std::filesystem::path file);

    void note_change() { changed_ = true; }

    /// Throws if a flush has failed: what it was to save may be gone.
    void check() const;

private:
    std::filesystem::path file_;
    std::atomic<bool> changed_ = false;
    std::atomic<int> failure_ = 0;
    std::jthread thread_;
};

}  // namespace calstation
