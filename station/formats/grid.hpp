#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// Delimited text cut into cells, with no view yet on what they mean. Empty rows are left out.
class Grid {
public:
    /// Finds the delimiter: tab, semicolon, comma, bar, or runs of spaces.
    Grid(std::string_view text, const std::string& name);

    char delimiter() const { return delimiter_; }
    std::size_t rows() const { return rows_.size(); }
    std::size_t line(std::size_t row) const { return rows_[row].line; }

    /// Whether the row stood behind a #.
    bool is_comment(std::size_t row) const { return rows_[row].comment; }

    /// The number of cells in the row, not counting empty ones at the end.
    std::size_t width(std::size_t row) const { return rows_[row].width; }

    /// The same, with those empty ones.
    std::size_t cells(std::size_t row) const { return rows_[row].cells; }

    /// Trimmed; empty beyond the row's width.
    std::string_view cell(std::size_t row, std::size_t column) const;

private:
    /// Where a row's cells are kept, and which line of the text it began on.
    struct Row {
        std::uint32_t first_cell;
        std::uint32_t width;
        std::uint32_t line;
        bool comment;
        std::uint32_t cells = 0;  ///< with the empty ones at the end
    };

    /// Cuts at this delimiter, and leaves in `open_quote_` the line of a quote that is never closed, or 0.
    Grid(std::string_view text, char delimiter);
    static char find_delimiter(std::string_view text);
    void add_cell(std::string_view cell);
    void end_row();

    char delimiter_;
    std::string letters_;
    std::vector<std::uint32_t> cell_ends_ = {0};
    std::vector<Row> rows_;
    Row open_row_{};
    std::size_t open_quote_ = 0;
};

}  // namespace calstation
