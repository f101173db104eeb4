#include "station/app/filing.hpp"

#include <unistd.h>

#include <cctype>

#include "reports/formats.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// A serial number may hold anything; a file's name may not.
std::string safe_for_file_name(std::string text) {
    for (char& letter : text) letter = std::isalnum(static_cast<unsigned char>(letter)) != 0 ? letter : '-';
    return text.substr(0, 60);
}

std::string stem_of(const RunHeader& header) {
    return fmt::format("{}_{}{}_{}", header.started.substr(0, 10), safe_for_file_name(header.procedure.name),
                       header.serial.empty() ? "" : "_" + safe_for_file_name(header.serial),
                       short_id(header.id));
}

}  // namespace

void prepare_report_folder(const std::filesystem::path& folder) {
    std::error_code problem;
    std::filesystem::create_directories(folder, problem);
    if (problem || access(folder.c_str(), W_OK) != 0) {
        fail(Cause::input, "cannot write reports into {}: {}", folder.string(),
             problem ? problem.message() : system_reason());
    }
}

FiledReports file_reports(const Record& record, const std::filesystem::path& folder,
                          const report::Laboratory& laboratory) {
    FiledReports filed;
    std::vector<std::string> names = {"json", "html", "pdf"};
    if (record.outcome.verdict == Verdict::pass && !record.calibrations.empty())
        names.insert(names.end(), {"coefficients", "c-header"});
    for (const auto& name : names) {
        const auto& format = *find_named(report::formats(), name);
        const auto path = folder / (stem_of(record.header) + format.extension);
        try {
            write_file(path, format.write(record, laboratory));
            filed.files[name] = path;
        } catch (const std::exception& problem) {
            filed.problems.emplace_back(problem.what());
        }
    }
    return filed;
}

}  // namespace calstation
