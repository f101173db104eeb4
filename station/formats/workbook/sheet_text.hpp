#pragma once

// Reads one sheet of an .xlsx or .ods workbook as the text of a table.

#include <string>
#include <vector>

#include "station/formats/streams/bytes.hpp"
#include "station/formats/workbook/merged_cells.hpp"

namespace calstation {

/// One sheet as UTF-8 text with a tab after every cell. Line N of the text is row N of the sheet.
struct SheetText {
    std::string format;  ///< xlsx or ods
    std::string sheet;   ///< its name
    std::vector<std::string> other_sheets;
    Bytes text;
    std::vector<MergedCells> merged;
};

/// Whether the bytes begin as a ZIP archive does, which both kinds of workbook are.
bool is_archive(const Bytes& bytes);

/// `sheet` is a name, or a number from 1. If it is empty, the workbook must have only one sheet with a table.
/// `most_bytes` bounds both the unpacked workbook and the text.
SheetText read_sheet(const Bytes& workbook, const std::string& sheet,
                     std::size_t most_bytes = std::size_t{1} << 30);

}  // namespace calstation
