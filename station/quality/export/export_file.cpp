#include "station/quality/export/export_file.hpp"

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

void refuse_the_store_as_output(const Results& results, const std::filesystem::path& path) {
    for (const auto* ending : {"", "-wal", "-shm"}) {
        if (std::error_code absent; std::filesystem::equivalent(path, results.name() + ending, absent))
            fail(Cause::input, "{} is the store itself; give the export another name", path.string());
    }
}

/// A draft would write through a link in place, and so spoil the file that is there if the export failed.
std::filesystem::path behind_any_link(const std::filesystem::path& path) {
    std::error_code unreadable;
    const bool leads_to_file =
        std::filesystem::is_symlink(path, unreadable) && std::filesystem::is_regular_file(path, unreadable);
    return leads_to_file ? std::filesystem::canonical(path) : path;
}

}  // namespace

ExportFormat export_format_of(const std::filesystem::path& path) {
    const auto name = lower(path.string());
    if (name.ends_with(".csv")) return ExportFormat::csv;
    if (name.ends_with(".xlsx")) return ExportFormat::xlsx;
    fail(Cause::input, "the name of an export ends in .csv or .xlsx, and '{}' does not", path.string());
}

ExportCounts export_file(Results& results, const ExportRequest& request, const std::filesystem::path& path,
                         CsvDialect dialect) {
    refuse_the_store_as_output(results, path);
    if (export_format_of(path) == ExportFormat::xlsx)
        return export_xlsx(results, request, behind_any_link(path));
    FileDraft draft(behind_any_link(path));
    const auto counts = export_csv(
        results, request, [&](std::string_view bytes) { draft.append(bytes); }, dialect);
    draft.commit();
    return counts;
}

std::string export_summary(const std::filesystem::path& path, const ExportCounts& counts) {
    const bool is_simulated = counts.runs > 0 && counts.simulated_runs == counts.runs;
    return fmt::format("Wrote {}: {} in {}", path.string(),
                       counted(counts.runs, is_simulated ? "SIMULATED run" : "run"),
                       counted(counts.rows, "row"));
}

std::vector<std::string> export_notices(Results& results, const ExportRequest& request,
                                        const ExportCounts& counts) {
    std::vector<std::string> notices;
    if (counts.runs + counts.runs_without_choice == 0)
        notices.emplace_back("No run matches, so there are only the headings.");
    if (counts.runs_without_choice > 0) {
        notices.push_back(fmt::format("Left out: {} without the chosen measurement or step.",
                                      counted(counts.runs_without_choice, "run")));
    }
    if (!request.attempts && request.chosen_attempts() != Attempts::all) {
        notices.emplace_back(
            "Each unit is given by its first attempt. For retests and runs that judged nothing, choose all "
            "attempts.");
    }
    if (request.filter.simulated == false) {
        auto others = request.filter;
        others.simulated = true;
        others.limit = 1;
        if (!results.runs(others).empty())
            notices.emplace_back(
                "Left out: the simulated runs that match. They are exported apart from real ones.");
    }
    if (counts.sheets > 1) notices.push_back(fmt::format("The rows fill {} sheets.", counts.sheets));
    if (counts.long_texts > 0) {
        notices.push_back(fmt::format("Too long for a cell, and given in full on the sheet Long texts: {}.",
                                      counted(counts.long_texts, "text")));
    }
    return notices;
}

}  // namespace calstation
