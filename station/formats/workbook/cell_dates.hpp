#pragma once

// Spells dates, times and durations as ISO text. The value decides which parts are written, so that a format
// hides nothing; the format only decides whether midnight is written, and whether hours are a duration.

#include "station/formats/workbook/cell_text.hpp"

namespace calstation {

/// The day from which an Excel workbook counts.
enum class DateSystem { from_1900, from_1904 };

/// From a count of days.
SheetCell serial_date_cell(std::string_view stored, CellFormat format, DateSystem system);
/// From 2031-05-14, 2031-05-14T09:00:00, 09:00:00 or PT9H0M0S.
SheetCell iso_date_cell(std::string_view stored, CellFormat format);

}  // namespace calstation
