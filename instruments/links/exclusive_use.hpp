#pragma once

// Keeps two processes from using one instrument, and names the process that has it.

#include <optional>
#include <string>

#include "station/core/files.hpp"

namespace calstation {

/// "process 1234 (calstation run gsr-ladder)", as far as the system tells who has this device open.
std::string process_using(const std::string& device);

/// A name that one process on this computer holds at a time. The kernel frees it however that ends.
class ProcessLock {
public:
    /// Refuses a name that is taken, and says by whom.
    explicit ProcessLock(const std::string& name);

    /// Describes the process that has locked this name; nothing if the name is free.
    static std::optional<std::string> holder(const std::string& name);

    /// Another process that is given this holds the name too.
    int descriptor() const { return socket_.get(); }

private:
    Descriptor socket_;
};

}  // namespace calstation
