#include "station/app/filing.hpp"

#include <unistd.h>

#include <algorithm>
#include <functional>
#include <future>
#include <mutex>
#include <optional>

#include "reports/charts.hpp"
#include "reports/document.hpp"
#include "reports/formats.hpp"
#include "reports/html.hpp"
#include "station/app/report_debt.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/letters.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// Puts one run's files in their place, from any thread, and keeps what came of each.
class ReportFiler {
public:
    ReportFiler(std::filesystem::path stem, ReportDebt* debt) : stem_(std::move(stem)), debt_(debt) {}

    void file(const std::string& format, const std::function<std::string()>& bytes) {
        const auto path = stem_.string() + find_named(report::formats(), format)->extension;
        try {
            if (debt_ == nullptr) {
                write_file(path, bytes());
            } else {
                if (debt_->is_written(format, path)) return;
                debt_->write(format, path, bytes());
            }
            const std::lock_guard lock(mutex_);
            filed_.files[format] = path;
        } catch (const std::exception& problem) {
            const std::lock_guard lock(mutex_);
            filed_.problems.push_back(problem_with(path, problem.what()));
        }
    }

    /// Once no other thread is filing.
    const FiledReports& filed() const { return filed_; }

private:
    /// It names the file, and gives no reason twice.
    std::string problem_with(const std::string& path, const std::string& reason) const {
        if (reason.find(path) != std::string::npos) return reason;
        const bool is_told = std::ranges::any_of(
            filed_.problems, [&](const std::string& each) { return each.ends_with(reason); });
        return fmt::format("cannot write {}{}", path, is_told ? ", for the same reason" : ": " + reason);
    }

    std::filesystem::path stem_;
    ReportDebt* debt_;
    std::mutex mutex_;
    FiledReports filed_;
};

}  // namespace

std::string file_stem(const RunHeader& header) {
    return fmt::format("{}_{}{}_{}", header.started.substr(0, 10), file_name_part(header.procedure.name),
                       header.serial.empty() ? "" : "_" + file_name_part(header.serial), short_id(header.id));
}

void prepare_report_folder(const std::filesystem::path& folder) {
    std::error_code problem;
    std::filesystem::create_directories(folder, problem);
    if (problem || access(folder.c_str(), W_OK) != 0) {
        fail(Cause::input, "cannot write reports into {}: {}", folder.string(),
             problem ? problem.message() : system_reason());
    }
}

std::future<void> preload_report_writers() {
    // A failure stays in the future. It comes again, and is told, when a report is written.
    return std::async(std::launch::async, [] { report::preload_fonts(); });
}

FiledReports file_reports(const Record& record, const std::filesystem::path& folder,
                          const report::Laboratory& laboratory, ReportDebt* debt, FilingOrder order) {
    ReportFiler filer(folder / file_stem(record.header), debt);
    const auto file_from_record = [&](const std::string& format) {
        filer.file(format, [&] { return find_named(report::formats(), format)->write(record, laboratory); });
    };
    // What needs Qt's main thread is done on this one, and the rest on a second meanwhile.
    auto beside = std::async(std::launch::async, [&] {
        file_from_record("json");
        if (record.outcome.verdict != Verdict::pass || record.calibrations.empty()) return;
        file_from_record("coefficients");
        file_from_record("c-header");
    });
    if (order == FilingOrder::record_first) beside.wait();
    std::optional<report::Document> made;
    const auto document = [&]() -> const report::Document& {
        return made ? *made : made.emplace(report::run_report(record, laboratory));
    };
    filer.file("html", [&] { return report::to_html(document()); });
    filer.file("pdf", [&] { return report::issued_pdf(document(), record, laboratory); });
    beside.get();
    if (debt != nullptr && filer.filed().problems.empty()) debt->settle();
    if (debt != nullptr && !filer.filed().problems.empty())
        debt->note_failure(filer.filed().problems.front());
    return filer.filed();
}

}  // namespace calstation
