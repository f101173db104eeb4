#pragma once

// The file in which the guardian says what it has done. It cannot write to the store, which a stopped station
// may hold locked. So whoever finishes the run's record copies this into it.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "station/core/record.hpp"

namespace calstation {

/// What the guardian did for a station that had died or fallen silent.
struct GuardianReport {
    /// The guardian has ended by then, in seconds after it began to act.
    static constexpr double time_limit = 8;

    std::string time;  ///< UTC, when it acted
    std::vector<std::string> lines;
    bool is_confirmed = false;  ///< by every instrument
};

/// Beside the store. The runs of one batch share it.
std::filesystem::path guardian_report_path(const std::filesystem::path& store, const RunHeader& header);

/// One line to add to the file. The last whole one counts.
std::string guardian_report_line(const GuardianReport& report);
/// Nothing if the guardian has not acted, or never ran.
std::optional<GuardianReport> read_guardian_report(int descriptor);

/// The guardian has the file locked for as long as it lives.
void wait_for_guardian(const std::filesystem::path& path);

}  // namespace calstation
