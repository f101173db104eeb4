#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "station/formats/workbook/xlsx_draft.hpp"

namespace calstation {

/// Writes a workbook of one sheet row by row, in little memory. The file appears whole or not at all.
class XlsxWriter {
public:
    /// What a sheet can hold, with its row of headings.
    static constexpr std::size_t most_rows = 1'048'576;
    static constexpr std::size_t most_columns = 16'384;

    /// The headings stay text, whatever they begin with.
    XlsxWriter(const std::filesystem::path& path, const std::vector<std::string>& headings);

    /// NaN leaves its cell empty.
    void add_row(std::span<const double> values);
    void finish();

private:
    void check_width(std::size_t columns) const;

    XlsxDraft draft_;
};

}  // namespace calstation
