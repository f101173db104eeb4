#pragma once

// Which runs rest on which: the links that a recall follows.

#include <cstddef>
#include <string>
#include <vector>

#include "station/store/store.hpp"

namespace calstation {

/// What one run took from other runs.
struct RunDependencies {
    /// The serial numbers of the units whose stored calibrations it loaded.
    std::vector<std::string> loaded_serials;
    /// As indices into the list of runs: those that left these calibrations, those that calibrated its
    /// instruments, and the one that it continues.
    std::vector<std::size_t> source_runs;
};

/// One element for each of `runs`. A run that a record cites but that is not among them is left out.
std::vector<RunDependencies> dependencies_of(const std::vector<RunProvenance>& runs);

}  // namespace calstation
