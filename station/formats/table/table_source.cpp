#include "station/formats/table/table_source.hpp"

#include "station/formats/unread_formats.hpp"
#include "station/formats/workbook/sheet_text.hpp"

namespace calstation {

TableSource open_table(const Bytes& bytes, const TableOptions& options) {
    refuse_unread_format(bytes);
    if (!is_archive(bytes)) return {bytes};
    auto sheet = read_sheet(bytes, options.sheet);
    return {sheet.text, sheet.format, sheet.sheet, sheet.other_sheets, std::move(sheet.merged)};
}

}  // namespace calstation
