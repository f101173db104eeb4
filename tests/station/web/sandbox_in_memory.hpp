#pragma once

// A sandbox for a test that stores thousands of runs, each of which would wait for the disk.

#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// Puts new temporary folders in memory, where the system allows it, until `restore` is called.
class TemporaryFoldersInMemory {
protected:
    TemporaryFoldersInMemory() {
        if (access("/dev/shm", W_OK) == 0) setenv("TMPDIR", "/dev/shm", 1);
    }
    void restore() const { setenv("TMPDIR", usual_.c_str(), 1); }

private:
    std::filesystem::path usual_ = std::filesystem::temp_directory_path();
};

/// Only its own folder is in memory, since a container may have little room there.
struct SandboxInMemory : private TemporaryFoldersInMemory, Sandbox {
    SandboxInMemory() { restore(); }
};

}  // namespace calstation::test
