// One row for each run. The headings are known only after the last run, and a line goes on testing while it
// is exported. So the runs are read once, into a spool, and the table is written from that.

#include <fmt/format.h>

#include <array>
#include <set>

#include "station/core/text.hpp"
#include "station/quality/export/cell_spool.hpp"
#include "station/quality/export/layouts.hpp"
#include "station/quality/export/wide_columns.hpp"

namespace calstation::exporting {
namespace {

/// The places of a measurement's cells in the spool. Those up to `uncertainty_slot` can have a column.
enum Slot : std::size_t {
    value_slot,
    min_slot,
    max_slot,
    equals_slot,
    uncertainty_slot,
    column_slot,
    is_bad_slot,
    slot_count
};

/// For each slot of a measurement, its place in a row of the table; 0 if it has none.
using SlotPlaces = std::array<std::size_t, uncertainty_slot + 1>;

std::vector<Cell> spooled_cells(const std::vector<ResultRow>& measurements,
                                const std::vector<std::size_t>& columns) {
    std::vector<Cell> cells;
    cells.reserve(measurements.size() * slot_count);
    for (std::size_t i = 0; i < measurements.size(); ++i) {
        const auto& each = measurements[i];
        cells.insert(cells.end(), {measured_cell(each.value), number_cell(each.min), number_cell(each.max),
                                   value_cell(each.equals), number_cell(each.expanded_uncertainty),
                                   static_cast<std::int64_t>(columns[i]), is_bad(each.verdict)});
    }
    return cells;
}

/// Adds the measurements' headings, and returns the places of each column's cells.
std::vector<SlotPlaces> add_wide_headings(std::vector<std::string>& headings, const WideColumns& columns) {
    std::vector<SlotPlaces> places(columns.size());
    for (const auto number : columns.order()) {
        const auto& column = columns.at(number);
        const auto add = [&](Slot slot, const std::string& heading) {
            places[number].at(slot) = headings.size();
            headings.push_back(heading);
        };
        add(value_slot, value_heading(column));
        if (column.has_varying_limits()) {
            if (column.min.is_ever_set()) add(min_slot, side_heading(column, "min"));
            if (column.max.is_ever_set()) add(max_slot, side_heading(column, "max"));
            if (column.equals.is_ever_set()) add(equals_slot, side_heading(column, "equals"));
        }
        if (column.has_uncertainty) add(uncertainty_slot, side_heading(column, "uncertainty"));
    }
    return places;
}

/// A measurement may itself be called "vout min" or "vout #2", or differ from another only in case.
void keep_headings_apart(std::vector<std::string>& headings) {
    std::set<std::string> seen;
    for (auto& heading : headings) {
        const auto wanted = heading;
        for (int number = 2; !seen.insert(lower(heading)).second; ++number)
            heading = fmt::format("{} ~{}", wanted, number);
    }
}

}  // namespace

ExportCounts write_wide_table(Results& results, const ExportRequest& request, TableWriter& table) {
    WideColumns columns;
    CellSpool spool;
    auto counts = for_each_exported_run(
        results, request, [&](const RunRow& run, const std::vector<ResultRow>& measurements) {
            spool.add(run_cells(run));
            spool.add(spooled_cells(measurements, columns.place(run, measurements)));
        });
    spool.rewind();

    auto headings = run_headings();
    // A guard band can fail a value that lies within its limits, so the limits do not tell which failed.
    const auto failed_place = headings.size();
    headings.emplace_back("failed");
    columns.label(headings);
    const auto places = add_wide_headings(headings, columns);
    keep_headings_apart(headings);
    table.begin(headings);

    for (; counts.rows < counts.runs; ++counts.rows) {
        request.checkpoint();
        auto row = spool.take();
        row.resize(headings.size());
        auto cells = spool.take();
        std::vector<std::string> failed;
        for (std::size_t first = 0; first < cells.size(); first += slot_count) {
            const auto number = static_cast<std::size_t>(std::get<std::int64_t>(cells[first + column_slot]));
            if (std::get<bool>(cells[first + is_bad_slot])) failed.push_back(columns.at(number).label);
            for (std::size_t slot = first; const auto place : places[number]) {
                if (place != 0) row[place] = std::move(cells[slot]);
                ++slot;
            }
        }
        row[failed_place] = text_cell(join(failed, "; "));
        table.add_row(row);
    }
    counts.columns = headings.size();
    return counts;
}

}  // namespace calstation::exporting
