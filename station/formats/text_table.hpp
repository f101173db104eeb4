#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "station/formats/cells.hpp"
#include "station/formats/grid.hpp"

namespace calstation {

/// A table as people save it: titles and comments above the header, a row of units, any decimal mark.
class TextTable {
public:
    /// What the caller knows about the table beforehand.
    struct Options {
        Decimal decimal = Decimal::unknown;  ///< settles a file that reads both ways
        std::string heading;                 ///< a name that the header must hold, if one is known
    };

    /// `text` is decoded already; `name` is for messages.
    TextTable(std::string_view text, std::string name, const Options& options);

    const std::string& name() const { return name_; }

    /// Without a header the columns are named 1, 2, 3.
    bool has_header() const { return has_header_; }
    const std::vector<Heading>& columns() const { return columns_; }

    /// The column with this heading, in any letter case. Two columns of that name are an error.
    std::optional<std::size_t> find(std::string_view heading) const;
    std::size_t require(std::string_view heading) const;

    std::size_t rows() const { return rows_.size(); }
    std::string_view text(std::size_t row, std::size_t column) const {
        return grid_.cell(rows_[row], column);
    }

    /// Whether the row ends before this column, without so much as an empty cell for it.
    bool lacks(std::size_t row, std::size_t column) const { return column >= grid_.cells(rows_[row]); }

    /// Nothing for an empty cell; an error for one that is not a number.
    std::optional<double> number(std::size_t row, std::size_t column) const;

    /// The whole column. Here an empty cell is an error too.
    std::vector<double> numbers(std::size_t column) const;

    /// Whether most of what the column holds is numbers or times.
    bool is_numeric(std::size_t column) const;

    /// The row's place for a message, as "file:line".
    std::string where(std::size_t row) const;

private:
    std::size_t first_row_of_numbers() const;
    std::size_t find_header(const Options& options);
    void take_headings(std::size_t row);
    bool take_units(std::size_t row);
    void find_decimal_marks(Decimal given);

    Grid grid_;
    std::string name_;
    bool has_header_ = false;
    std::vector<Heading> columns_;
    std::vector<Decimal> decimals_;
    std::vector<std::size_t> rows_;
};

}  // namespace calstation
