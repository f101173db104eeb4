#pragma once

// The observations that `stats` takes from a table.

#include "station/cli/command.hpp"
#include "station/formats/table/text_table.hpp"
#include "station/quality/studies.hpp"

namespace calstation::cli {

/// The values of one column, or of several that are trials of one thing, row after row.
struct TableObservations {
    Observations seen;
    std::size_t trials = 1;         ///< values from each row
    std::vector<std::size_t> rows;  ///< of the table, that gave them
    std::vector<std::string> remarks;
};

/// By --measurement, and with --gauge-rr by --part and --appraiser.
TableObservations observations_in(const TextTable& table, const Arguments& arguments);

/// Neighbouring rows with the same label in this column make one subgroup.
Subgroups subgroups_by_label(const TextTable& table, const std::string& heading,
                             const TableObservations& found);

}  // namespace calstation::cli
