#pragma once

#include <functional>

#include "station/formats/workbook/cell_dates.hpp"
#include "station/formats/workbook/merged_cells.hpp"
#include "station/formats/workbook/xlsx_strings.hpp"
#include "station/formats/workbook/xlsx_styles.hpp"

namespace calstation {

/// What the cells of every sheet need from the rest of their workbook.
struct XlsxContext {
    XlsxStrings strings;
    std::vector<XlsxStyle> styles;
    DateSystem dates = DateSystem::from_1900;
    bool awaits_calculation = false;  ///< its writer left the formulas for Excel to work out
};

/// Takes a cell that is not empty, with its row and column from 0, and says whether to read on.
using XlsxCellVisitor = std::function<bool(std::size_t row, std::size_t column, const SheetCell& cell)>;

/// Gives the merged cells, if it reads to the end.
std::vector<MergedCells> read_xlsx_cells(const ZipArchive& archive, std::string_view part,
                                         const XlsxContext& context, const XlsxCellVisitor& visit);

}  // namespace calstation
