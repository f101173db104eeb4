#pragma once

// Writes the usual reports of a run into a folder.

#include <filesystem>
#include <future>
#include <map>

#include "reports/laboratory.hpp"
#include "station/core/record.hpp"

namespace calstation {

class ReportDebt;

/// How the names of a run's files begin: its date, procedure, serial number and id.
std::string file_stem(const RunHeader& header);

/// Creates the folder, and refuses one that cannot be written, before a run depends on it.
void prepare_report_folder(const std::filesystem::path& folder);

/// The files that were written for a run, and why any others were not.
struct FiledReports {
    std::map<std::string, std::filesystem::path> files;  ///< by format
    std::vector<std::string> problems;
};

/// Whether the record is written beside the reports, on a second core, or is safe on the disk before Qt
/// starts.
enum class FilingOrder { side_by_side, record_first };

/// Writes a run's JSON record, its HTML and PDF reports and any coefficients, each even if another cannot be.
/// With a `debt`, it writes only those that are still owed, and then settles it or notes why not.
FiledReports file_reports(const Record& record, const std::filesystem::path& folder,
                          const report::Laboratory& laboratory, ReportDebt* debt = nullptr,
                          FilingOrder order = FilingOrder::side_by_side);

/// Loads Qt and the list of fonts on another thread, so that the reports need not wait for them. The result
/// waits for that thread when it is destroyed.
std::future<void> preload_report_writers();

}  // namespace calstation
