#pragma once

// The reports of `run`: its own, and those that earlier runs are still owed.

#include <atomic>
#include <future>
#include <map>

#include "station/app/filing.hpp"
#include "station/app/report_debt.hpp"
#include "station/cli/command.hpp"

namespace calstation::cli {

/// Files the reports of one command's runs, as `--out`, `--no-report` and `--config` say.
class RunReports {
public:
    RunReports(const Arguments& arguments, std::filesystem::path store);

    /// Refuses a folder that cannot be written, before a run depends on it, and begins to load the writers.
    void prepare();
    /// Call it for each run just before it begins, so that no kill can lose its reports.
    void owe(const RunHeader& header);
    /// If the store has failed it writes them even with --no-report, since they are then all that is left of
    /// the run.
    FiledReports file(const Record& record, bool is_stored);

private:
    std::filesystem::path store_;
    report::Laboratory laboratory_;
    ReportOrder order_;
    bool is_wanted_;
    std::map<std::string, std::unique_ptr<ReportDebt>> debts_;  ///< by run
    std::future<void> preloaded_;
};

/// Writes what earlier runs are owed, and tells of it. It begins none after `seconds`, and breaks off at
/// `stop`. Returns a warning of those that cannot be written, if there are any.
std::string write_earlier_reports(const Arguments& arguments, double seconds,
                                  const std::atomic<const char*>& stop);

}  // namespace calstation::cli
