#pragma once

// Writes the reports that runs are still owed: in the console all of them, and otherwise those that a kill or
// a full disk has cut off.

#include <functional>

#include "station/app/filing.hpp"

namespace calstation {

/// In this process, and as they would have been at the verdict. It writes nothing if the run is owed nothing,
/// or another process is at it. `configuration` serves if a damaged note no longer names the run's own.
FiledReports file_owed_reports(const std::filesystem::path& store, const std::string& run,
                               const std::string& configuration);

/// What `catch_up_on_reports` works with.
struct ReportRound {
    std::filesystem::path program;  ///< calstation itself
    std::filesystem::path store;
    std::string configuration;  ///< as `--config` gives it
    /// Whether to break off. What was being written stays owed.
    std::function<bool()> is_stopped;
    /// Called before each run's reports but the first, and says whether to go on to them.
    std::function<bool()> goes_on = [] { return true; };
};

/// A run whose reports have been written late.
struct LateReports {
    std::string run;
    std::filesystem::path folder;
    bool had_empty_note = false;  ///< so the folder is the usual one, whichever the run had named
};

/// What a round has done.
struct CaughtUp {
    std::vector<LateReports> written;
    std::string warning;  ///< of those that cannot be written; empty if there are none
};

/// Each run's are written by a process of their own, at a low priority. So Qt has a main thread, and a record
/// that makes it crash cannot take a station with it. Of those that have failed before, it tries only until
/// one fails again. It never throws.
CaughtUp catch_up_on_reports(const ReportRound& round);

}  // namespace calstation
