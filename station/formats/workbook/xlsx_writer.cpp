#include "station/formats/workbook/xlsx_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "station/core/text.hpp"

namespace calstation {

XlsxWriter::XlsxWriter(const std::filesystem::path& path, const std::vector<std::string>& headings)
    : draft_(path) {
    check_width(headings.size());
    draft_.add_sheet("Sheet1");
    for (std::size_t column = 0; column < headings.size(); ++column) {
        draft_.set_width(column, std::clamp(static_cast<double>(headings[column].size()) + 3, 14.0, 60.0));
        draft_.put_text(column, valid_utf8(headings[column]));
    }
    draft_.end_row();
}

void XlsxWriter::check_width(std::size_t columns) const {
    if (columns > most_columns)
        draft_.refuse(
            fmt::format("a sheet holds at most {} columns, not {}; write it as CSV", most_columns, columns));
}

void XlsxWriter::add_row(std::span<const double> values) {
    check_width(values.size());
    if (draft_.rows() == most_rows)
        draft_.refuse(fmt::format("a sheet holds at most {} rows; write it as CSV", most_rows));
    for (std::size_t column = 0; column < values.size(); ++column) {
        const double value = values[column];
        if (std::isfinite(value)) draft_.put_number(column, value);
        // As a number it would make Excel refuse the whole file.
        if (std::isinf(value)) draft_.put_text(column, value > 0 ? "inf" : "-inf");
    }
    draft_.end_row();
}

void XlsxWriter::finish() {
    draft_.commit([] {});
}

}  // namespace calstation
