#pragma once

#include <string>
#include <vector>

#include "station/formats/streams/bytes.hpp"
#include "station/formats/table/table_options.hpp"
#include "station/formats/workbook/merged_cells.hpp"

namespace calstation {

/// The text of a table, and where it came from.
struct TableSource {
    Bytes text;
    std::string format = "table";  ///< or that of the workbook
    std::string sheet;
    std::vector<std::string> other_sheets;
    std::vector<MergedCells> merged;

    bool is_sheet() const { return format != "table"; }
};

/// A text as it is, or the chosen sheet of a workbook. A binary format that is known is refused by its name.
TableSource open_table(const Bytes& bytes, const TableOptions& options);

}  // namespace calstation
