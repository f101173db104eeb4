#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "station/quality/export/sheet_file.hpp"

namespace calstation::exporting {

/// Packs finished sheets into a new .xlsx file, reading each in pieces. `checkpoint` may throw to end that.
void pack_workbook(const std::vector<const SheetFile*>& sheets, const std::filesystem::path& path,
                   const std::function<void()>& checkpoint);

}  // namespace calstation::exporting
