#pragma once

#include <vector>

#include "station/formats/streams/bytes.hpp"
#include "station/formats/workbook/cell_text.hpp"

namespace calstation {

class ZipArchive;

/// Turns each _xHHHH_ into the character that it stands for.
std::string unescape_xlsx_text(std::string_view text);

/// The texts that the cells of a workbook refer to by number. If they are many, they lie in a temporary file.
class XlsxStrings {
public:
    XlsxStrings() = default;
    XlsxStrings(const ZipArchive& archive, std::string_view part);

    SheetCell cell(std::size_t index) const;

private:
    std::vector<std::size_t> ends_;
    Bytes texts_{"", ""};
};

}  // namespace calstation
