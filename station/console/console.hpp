#pragma once

#include <filesystem>
#include <string>

namespace calstation::console {

struct Places {
    std::filesystem::path program;  ///< calstation itself, which writes the reports
    std::filesystem::path database;
    std::string config;
    std::filesystem::path memory;  ///< of the last choices
};

/// Until the window is closed. Ends the process with one line if there is no display.
void run_console(const Places& places, const std::string& fixture);

}  // namespace calstation::console
