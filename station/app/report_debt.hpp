#pragma once

// Which runs are still owed their reports. Each has a small file in the folder STORE-owed, from before it
// begins until its reports are written.
//
// These are no rows of the store, so that a backup or another station's copy never names a folder to write
// to.

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "station/core/files.hpp"

namespace calstation {

/// Where a run's reports go, and whose details they bear.
struct ReportOrder {
    std::filesystem::path folder;
    std::filesystem::path configuration;  ///< the laboratory's file; empty if there is none
};

/// The claim to write one run's reports. One process has it at a time, and the kernel drops it however that
/// ends. The debt itself stays until it is settled.
class ReportDebt {
public:
    /// For a run that is about to begin. When it returns, the debt is on the disk.
    static std::unique_ptr<ReportDebt> incur(const std::filesystem::path& store, const std::string& run,
                                             const ReportOrder& order);
    /// Null if nothing is owed, or another process has the claim.
    static std::unique_ptr<ReportDebt> claim(const std::filesystem::path& store, const std::string& run);

    /// Takes the claim, if it is free. Use `incur` or `claim`.
    ReportDebt(std::filesystem::path path, int flags);

    const ReportOrder& order() const { return order_; }

    /// Whether that format needs no writing any more. It finishes a `write` that was cut off at its end.
    bool is_written(const std::string& format, const std::filesystem::path& path) const;
    /// The file appears whole, and only once: if it is deleted later, it is still written. Any thread may.
    void write(const std::string& format, const std::filesystem::path& path, std::string_view bytes);
    /// Never throws.
    void note_failure(const std::string& problem);
    void settle();

private:
    bool append(const std::string& entry);

    std::filesystem::path path_;
    Descriptor file_;
    bool is_claimed_ = false;
    ReportOrder order_;
    std::set<std::string> written_;  ///< when the claim was taken
    std::string problem_;
    std::mutex appending_;
    std::size_t size_ = 0;  ///< of the entries that are whole
};

/// A run whose reports are not all written.
struct OwedReports {
    std::string run;
    std::string problem;      ///< why the last try failed, if one has
    bool is_claimed = false;  ///< its run is going, or they are being written
    std::filesystem::path file;
    std::filesystem::file_time_type touched;
};

/// Nothing if that run is owed none, or the debt is another account's.
std::optional<OwedReports> reports_owed_to(const std::filesystem::path& store, const std::string& run);
/// Those that have not failed come first. Within each part, the one that has waited longest does.
std::vector<OwedReports> owed_reports(const std::filesystem::path& store);

}  // namespace calstation
