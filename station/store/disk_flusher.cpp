#include "station/store/disk_flusher.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <chrono>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {

DiskFlusher::DiskFlusher(std::filesystem::path file)
    : file_(std::move(file)), thread_([this](const std::stop_token& stop) { flush_until(stop); }) {}

void DiskFlusher::flush_until(const std::stop_token& stop) {
    while (true) {
        {
            std::unique_lock lock(mutex_);
            requested_.wait_for(lock, stop, std::chrono::milliseconds(400), [&] { return is_requested_; });
            is_requested_ = false;
        }
        if (stop.stop_requested()) return;
        if (!changed_.exchange(false)) continue;
        const Descriptor descriptor(open(file_.c_str(), O_RDONLY | O_CLOEXEC));
        if (!descriptor.valid() || fdatasync(descriptor.get()) != 0) failure_ = errno;
    }
}

void DiskFlusher::note_change(int pages) {
    constexpr int pages_worth_a_flush = 220;  // four times between two checkpoints
    changed_ = true;
    if (pages < pages_at_request_) pages_at_request_ = 0;  // the log has started again
    if (pages < pages_at_request_ + pages_worth_a_flush) return;
    pages_at_request_ = pages;
    const std::lock_guard lock(mutex_);
    is_requested_ = true;
    requested_.notify_one();
}

void DiskFlusher::check() const {
    if (failure_ != 0) {
        fail(Cause::store, "cannot write {} to the disk: {}", file_.string(),
             std::generic_category().message(failure_));
    }
}

}  // namespace calstation
