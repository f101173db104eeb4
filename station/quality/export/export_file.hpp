#pragma once

// An export into a file, and what the command line and the console say of it afterwards.

#include <filesystem>
#include <string>
#include <vector>

#include "station/quality/export/export.hpp"

namespace calstation {

/// What an exported file is.
enum class ExportFormat { csv, xlsx };
/// By its ending, in any case. Any other ending is refused.
ExportFormat export_format_of(const std::filesystem::path& path);

/// The file appears whole or not at all, and never takes the place of the store.
ExportCounts export_file(Results& results, const ExportRequest& request, const std::filesystem::path& path,
                         CsvDialect dialect = CsvDialect::decimal_point);

/// Such as "Wrote week.csv: 12 SIMULATED runs in 96 rows".
std::string export_summary(const std::filesystem::path& path, const ExportCounts& counts);
/// A sentence for each thing that the export leaves out, or that is not where one would look for it.
std::vector<std::string> export_notices(Results& results, const ExportRequest& request,
                                        const ExportCounts& counts);

}  // namespace calstation
