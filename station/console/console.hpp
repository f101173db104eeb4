#pragma once

// The way into the operator's window, with no Qt in it.

#include <filesystem>
#include <string>

#include "station/core/modules.hpp"

namespace calstation::console {

/// The files that the console works with.
struct Places {
    std::filesystem::path program;  ///< calstation itself, which writes the reports and is the guardian
    std::filesystem::path database;
    std::string config;
    std::filesystem::path saved_choices;  ///< the file that keeps the last choices
};

/// Returns when the window is closed. Ends the process with one line if there is no display.
inline ModuleFunction<void(const Places& places, const std::string& fixture)> run_console{"console"};

}  // namespace calstation::console
