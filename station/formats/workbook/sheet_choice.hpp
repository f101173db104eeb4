#pragma once

#include "station/formats/workbook/workbook.hpp"

namespace calstation {

/// The place among the tabs of the sheet that is `wanted`: by name, by number from 1, or, if that is empty,
/// the only one that could hold a table. `file` is for messages.
std::size_t choose_sheet(Workbook& workbook, const std::string& wanted, const std::string& file);

}  // namespace calstation
