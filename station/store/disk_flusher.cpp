#include "station/store/disk_flusher.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {

DiskFlusher::DiskFlusher(std::filesystem::path file) : file_(std::move(file)) {
    thread_ = std::jthread([this](const std::stop_token& stop) {
        std::mutex mutex;
        std::condition_variable_any pause;
        std::unique_lock lock(mutex);
        while (!pause.wait_for(lock, stop, std::chrono::milliseconds(400),
                               [&] { return stop.stop_requested(); })) {
            if (!changed_.exchange(false)) continue;
            const Descriptor descriptor(open(file_.c_str(), O_RDONLY | O_CLOEXEC));
            if (!descriptor.valid() || fdatasync(descriptor.get()) != 0) failure_ = errno;
        }
    });
}

void DiskFlusher::check() const {
    if (failure_ != 0) {
        fail(Cause::store, "cannot write {} to the disk: {}", file_.string(),
             std::generic_category().message(failure_));
    }
}

}  // namespace calstation
