#pragma once

#include <vector>

#include "station/formats/workbook/cell_text.hpp"

namespace calstation {

class ZipArchive;

/// The format of each cell style, by the number that a cell gives as `s`.
std::vector<CellFormat> read_xlsx_styles(const ZipArchive& archive, std::string_view part);

}  // namespace calstation
