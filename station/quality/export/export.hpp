#pragma once

// Many runs as one table, in CSV or in a workbook. The memory that it takes does not grow with their number.

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "station/query/results.hpp"

namespace calstation {

/// A row for each measurement, or a row for each unit with a column for each measurement.
enum class ExportLayout { long_rows, wide_rows };

/// What to export, and in which layout.
struct ExportRequest {
    RunFilter filter;
    std::optional<Attempts> attempts;  ///< by default all of them in long rows, and the first in wide ones
    MeasurementChoice choice;          ///< runs that have no such measurement are left out
    ExportLayout layout = ExportLayout::long_rows;
    /// Called now and then while the export works. It may throw to end it.
    std::function<void()> checkpoint = [] {};

    Attempts chosen_attempts() const {
        return attempts.value_or(layout == ExportLayout::wide_rows ? Attempts::first : Attempts::all);
    }
};

/// Commas between cells and a point in numbers, or semicolons and a comma.
enum class CsvDialect { decimal_point, decimal_comma };

/// What an export held.
struct ExportCounts {
    std::size_t runs = 0;
    std::size_t simulated_runs = 0;  ///< of those
    std::size_t rows = 0;            ///< without the headings
    std::size_t columns = 0;
    std::size_t runs_without_choice = 0;  ///< left out, since they lack the chosen measurement or step
    std::size_t sheets = 0;               ///< over which the rows of a workbook are spread
    std::size_t long_texts = 0;  ///< too long for a workbook's cell, and given on a sheet of their own
};

/// Gives `sink` the file in blocks of some tens of kilobytes. What `sink` throws ends the export.
ExportCounts export_csv(Results& results, const ExportRequest& request,
                        const std::function<void(std::string_view bytes)>& sink,
                        CsvDialect dialect = CsvDialect::decimal_point);

/// The file appears whole or not at all.
ExportCounts export_xlsx(Results& results, const ExportRequest& request, const std::filesystem::path& path);

}  // namespace calstation
