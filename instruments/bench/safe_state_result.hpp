#pragma once

#include <string>
#include <vector>

namespace calstation {

/// How the making safe of a bench went.
struct SafeStateResult {
    std::vector<std::string> problems;  ///< of each instrument that did not confirm it
    /// Whether every instrument of the fixture that has a safe state is now in it, needed or not.
    bool covers_whole_bench = true;
    /// Whether other sockets may still be at work, and so need the guardian.
    bool are_others_running = false;
};

}  // namespace calstation
