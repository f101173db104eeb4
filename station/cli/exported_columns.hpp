#pragma once

// Reads the headings of a wide export back, such as "ripple (mV) [≤ 40]".

#include <optional>
#include <string>
#include <vector>

#include "station/formats/table/text_table.hpp"

namespace calstation::cli {

/// A column's name and unit, apart from its limits.
struct ExportedColumn {
    Heading heading;
    std::optional<double> min;
    std::optional<double> max;
};

/// One for each column of the table, or none if it is no wide export.
std::vector<ExportedColumn> exported_columns(const TextTable& table);

/// As `find_column` does.
std::optional<std::size_t> find_exported_column(const std::vector<ExportedColumn>& columns,
                                                const std::string& wanted, const std::string& file);

}  // namespace calstation::cli
