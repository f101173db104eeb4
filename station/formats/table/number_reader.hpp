#pragma once

#include <cmath>

#include "station/core/unit_table.hpp"
#include "station/formats/table/short_decimal.hpp"
#include "station/formats/table/table_reader.hpp"

namespace calstation {

/// Reads the numbers in one table's cells, by the decimal marks and units that the table shows.
class NumberReader {
public:
    explicit NumberReader(const TableReader& table);

    /// A plain number. Anything else is an error that names the line and the column.
    double number(std::string_view cell, std::size_t column, std::size_t line);
    /// The same, but nothing in place of an error.
    std::optional<double> peek(std::string_view cell, std::size_t column) const;

    /// In the column's unit, to which a unit in the cell, or in a column of units beside it, is converted. It
    /// is NaN if the cell has no value, and the overload value if it says so in a word.
    double reading(const Row& row, std::size_t column) {
        if (columns_[column].is_plain) {
            if (const auto value = parse_short_decimal(row.cell(column), columns_[column].mark))
                return *value;
        }
        return read_closely(row, column);
    }

    /// From its heading, or else from its cells, by the usual symbol.
    const std::string& unit(std::size_t column) const { return columns_[column].unit; }
    /// Whether it only gives the unit of the column before it.
    bool holds_units(std::size_t column) const { return column > 0 && columns_[column - 1].has_unit_beside; }
    /// For `Decisions::decimal`.
    std::string marks_text() const;

private:
    /// What is known of one column's numbers.
    struct Column {
        Decimal mark = Decimal::unknown;
        std::string unit;
        bool is_plain = false;  ///< it has no units in or beside its cells
        bool has_unit_beside = false;
        bool needs_unit = false;  ///< in every cell, since the heading has none
        std::string last_unit;    ///< of a cell
        UnitConversion from_last_unit;
    };

    void find_unit(std::size_t column);
    void note_mark(std::string_view cell, std::size_t column);
    void share_marks();
    void refuse_doubtful_sheet_cell(std::string_view cell, std::size_t line) const;
    Decimal settle_mark(std::string_view cell, std::size_t column, std::size_t line);
    double read_closely(const Row& row, std::size_t column);
    double in_column_unit(double value, std::string_view unit, std::size_t column, std::size_t line);

    const TableReader& table_;
    std::vector<Column> columns_;
    bool has_seen_all_;  ///< cells, in the search for one that proves a decimal mark
    Decimal assumed_ = Decimal::unknown;
};

}  // namespace calstation
