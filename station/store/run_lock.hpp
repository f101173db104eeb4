#pragma once

#include <cstdint>
#include <filesystem>

#include "station/core/files.hpp"

namespace calstation {

/// Tells a run whose process lives from one whose process died. The process locks the run's byte of
/// the file STORE-live, and the kernel drops the lock however the process ends. Unlike a process id,
/// a lock is not reused after a restart.
class RunLock {
public:
    RunLock(const std::filesystem::path& store, std::int64_t run);

    static bool is_alive(const std::filesystem::path& store, std::int64_t run);

private:
    Descriptor file_;
};

}  // namespace calstation
