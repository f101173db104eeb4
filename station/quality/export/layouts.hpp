#pragma once

// The two layouts of an export, and the columns of a run with which both begin.

#include <functional>
#include <string>
#include <vector>

#include "station/quality/export/cells.hpp"
#include "station/quality/export/export.hpp"

namespace calstation::exporting {

/// In the layout that the request names.
ExportCounts write_table(Results& results, const ExportRequest& request, TableWriter& table);

ExportCounts write_long_table(Results& results, const ExportRequest& request, TableWriter& table);
ExportCounts write_wide_table(Results& results, const ExportRequest& request, TableWriter& table);

std::vector<std::string> run_headings();
std::vector<Cell> run_cells(const RunRow& run);

/// Gives `each` the runs that belong in the export, and counts them.
ExportCounts for_each_exported_run(
    Results& results, const ExportRequest& request,
    const std::function<void(const RunRow&, const std::vector<ResultRow>&)>& each);

}  // namespace calstation::exporting
