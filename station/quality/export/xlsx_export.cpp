#include <fmt/format.h>

#include "station/core/identifiers.hpp"
#include "station/quality/export/export.hpp"
#include "station/quality/export/layouts.hpp"
#include "station/quality/export/workbook_writer.hpp"

namespace calstation {
namespace exporting {
namespace {

std::string_view attempts_in_words(Attempts attempts) {
    switch (attempts) {
        case Attempts::first: return "first: the first run that judged each unit";
        case Attempts::last: return "last: the latest run that judged each unit";
        default: return "all: every run, also those that judged nothing";
    }
}

/// What someone who is sent the workbook needs to know of where it came from.
std::vector<std::pair<std::string, Cell>> selection_facts(const std::string& source,
                                                          const ExportRequest& request,
                                                          const ExportCounts& counts) {
    std::vector<std::pair<std::string, Cell>> facts;
    const auto add = [&](const std::string& name, std::string_view text) {
        if (!text.empty()) facts.emplace_back(name, text_cell(text));
    };
    if (counts.simulated_runs > 0 || request.filter.simulated.value_or(false))
        add("SIMULATED", "Runs that are marked so measured no real unit.");
    add("source", source);
    facts.emplace_back("exported", Moment{utc_now()});
    add("program", fmt::format("calstation {}", program_version()));
    add("layout", request.layout == ExportLayout::wide_rows ? "wide: a column for each measurement"
                                                            : "long: a row for each measurement");
    add("attempts", attempts_in_words(request.chosen_attempts()));
    for (const auto& [name, text] : named_values(request.filter)) add(name, text);
    add("step", request.choice.step);
    add("measurement", request.choice.name);
    facts.emplace_back("runs", static_cast<double>(counts.runs));
    if (counts.runs_without_choice > 0)
        facts.emplace_back("runs left out for want of it", static_cast<double>(counts.runs_without_choice));
    facts.emplace_back("rows", static_cast<double>(counts.rows));
    facts.emplace_back("sheets of results", static_cast<double>(counts.sheets));
    return facts;
}

}  // namespace
}  // namespace exporting

ExportCounts export_xlsx(Results& results, const ExportRequest& request, const std::filesystem::path& path) {
    exporting::WorkbookWriter writer(path);
    auto counts = exporting::write_table(results, request, writer);
    counts.sheets = writer.sheets();
    writer.finish(exporting::selection_facts(results.name(), request, counts), request.checkpoint);
    counts.long_texts = writer.long_texts();
    return counts;
}

}  // namespace calstation
