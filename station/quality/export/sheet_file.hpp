#pragma once

// One sheet of a workbook, as the XML of ECMA-376. libxlsxwriter is not used here, because it prints numbers
// with 16 digits where a double needs 17, and takes some texts for markup of its own.

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "station/quality/export/cells.hpp"

namespace calstation::exporting {

/// What Excel can hold.
struct SheetLimits {
    std::size_t rows = 1'048'576;  ///< with the headings
    std::size_t columns = 16'384;
    std::size_t characters = 32'767;  ///< in a cell, counted as in UTF-16
};

/// Whether a sheet's headings have the buttons that sort and filter.
enum class SheetFilter { without, with };

/// Writes a sheet into a file of its own, row by row, under bold headings that stay in view.
class SheetFile {
public:
    SheetFile(std::string name, std::filesystem::path path, const std::vector<std::string>& headings,
              SheetFilter filter);

    void add_row(const std::vector<Cell>& cells);
    void finish();

    const std::string& name() const { return name_; }
    const std::filesystem::path& path() const { return path_; }
    /// With the headings.
    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return widths_.size(); }
    bool has_filter() const { return filter_ == SheetFilter::with; }

private:
    void add_cell(std::size_t column, const Cell& cell);
    void write_start();
    void write_pending();

    std::string name_;
    std::filesystem::path path_;
    SheetFilter filter_;
    std::ofstream file_;
    std::vector<std::string> letters_;
    std::vector<std::size_t> widths_;  ///< in characters; they precede the rows, so the first block decides
    bool is_started_ = false;
    std::string pending_;
    std::size_t rows_ = 0;
};

/// "A" for 0, "AA" for 26.
std::string column_letters(std::size_t column);

/// The workbook's styles, to which the sheets refer by number.
std::string_view styles_xml();

}  // namespace calstation::exporting
