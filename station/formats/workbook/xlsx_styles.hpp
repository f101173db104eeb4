#pragma once

#include <vector>

#include "station/formats/workbook/cell_text.hpp"

namespace calstation {

class ZipArchive;

/// What a cell's style says of its number.
struct XlsxStyle {
    CellFormat format = CellFormat::plain;
    std::string unit;  ///< that is shown after it
};

/// By the number that a cell gives as `s`.
std::vector<XlsxStyle> read_xlsx_styles(const ZipArchive& archive, std::string_view part);

}  // namespace calstation
