#include "station/quality/export/layouts.hpp"

#include <fmt/format.h>

#include "station/core/text.hpp"

namespace calstation::exporting {
namespace {

/// Why a run proves nothing of its unit, whatever its values say.
std::string_view trial_word(const RunRow& run) {
    if (run.mocked) return "MOCK";
    return run.debugging ? "DEBUGGING" : "";
}

/// Such as "week=12; year=30".
std::string other_unit_fields(const UnitFields& unit) {
    std::vector<std::string> fields;
    fields.reserve(unit.others.size());
    for (const auto& [name, text] : unit.others) fields.push_back(fmt::format("{}={}", name, text));
    return join(fields, "; ");
}

}  // namespace

std::vector<std::string> run_headings() {
    return {"run",     "started",  "simulated", "debugging",   "procedure",    "version", "serial",
            "part",    "revision", "lot",       "work_order",  "other_fields", "station", "socket",
            "fixture", "operator", "attempt",   "run_verdict", "duration (s)", "message"};
}

std::vector<Cell> run_cells(const RunRow& run) {
    return {text_cell(run.id),
            Moment{legible_text(run.started)},
            text_cell(run.simulated ? "SIMULATED" : ""),
            text_cell(trial_word(run)),
            text_cell(run.procedure),
            text_cell(run.version),
            text_cell(run.serial),
            text_cell(run.unit.part),
            text_cell(run.unit.revision),
            text_cell(run.unit.lot),
            text_cell(run.unit.work_order),
            text_cell(other_unit_fields(run.unit)),
            text_cell(run.station),
            text_cell(run.socket),
            text_cell(run.fixture),
            text_cell(run.operator_name),
            run.attempt > 0 ? number_cell(run.attempt) : Cell(),
            text_cell(to_string(run.verdict)),
            number_cell(run.duration),
            text_cell(run.message)};
}

ExportCounts for_each_exported_run(
    Results& results, const ExportRequest& request,
    const std::function<void(const RunRow&, const std::vector<ResultRow>&)>& each) {
    const auto& choice = request.choice;
    const bool is_choosing = !choice.name.empty() || !choice.step.empty() || choice.population;
    ExportCounts counts;
    results.for_each_run(request.filter, request.chosen_attempts(), choice,
                         [&](const RunRow& run, const std::vector<ResultRow>& measurements) {
                             request.checkpoint();
                             if (is_choosing && measurements.empty()) {
                                 ++counts.runs_without_choice;
                                 return;
                             }
                             ++counts.runs;
                             if (run.simulated) ++counts.simulated_runs;
                             each(run, measurements);
                         });
    return counts;
}

ExportCounts write_long_table(Results& results, const ExportRequest& request, TableWriter& table) {
    auto headings = run_headings();
    const auto run_columns = headings.size();
    headings.insert(headings.end(), {"step", "name", "value", "unit", "min", "max", "equals", "uncertainty",
                                     "verdict", "note"});
    table.begin(headings);
    std::size_t rows = 0;
    auto counts = for_each_exported_run(
        results, request, [&](const RunRow& run, const std::vector<ResultRow>& measurements) {
            auto cells = run_cells(run);
            if (measurements.empty()) {
                cells.resize(headings.size());
                table.add_row(cells);
                ++rows;
            }
            for (const auto& each : measurements) {
                cells.resize(run_columns);
                cells.insert(cells.end(),
                             {text_cell(each.step), text_cell(each.name), measured_cell(each.value),
                              text_cell(each.unit), number_cell(each.min), number_cell(each.max),
                              value_cell(each.equals), number_cell(each.expanded_uncertainty),
                              text_cell(to_string(each.verdict)), text_cell(each.note)});
                table.add_row(cells);
                ++rows;
            }
        });
    counts.rows = rows;
    counts.columns = headings.size();
    return counts;
}

ExportCounts write_table(Results& results, const ExportRequest& request, TableWriter& table) {
    if (request.layout == ExportLayout::wide_rows) return write_wide_table(results, request, table);
    return write_long_table(results, request, table);
}

}  // namespace calstation::exporting
