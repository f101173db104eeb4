#pragma once

// What the text of one cell of a table can mean.

#include <optional>
#include <string>
#include <string_view>

#include "station/formats/table/table_options.hpp"

namespace calstation {

/// Reads 1,234.5 or 1.234,5 as `decimal` says; spaces and apostrophes may also group thousands.
std::optional<double> parse_cell_number(std::string_view cell, Decimal decimal);

/// By whichever mark the cell proves. Nothing for 1,234, which reads both ways; 1.234 is taken as a decimal.
std::optional<double> parse_setting_number(std::string_view cell);

/// The decimal mark that this cell proves; unknown for 12, and for 1,234, which reads both ways.
Decimal decimal_shown_by(std::string_view cell);

/// With an ordinary space for each that does not break, as spreadsheets and newer locales write them.
std::string with_plain_spaces(std::string_view text);

/// For an empty cell, and for NaN, NA, a dash and the like.
bool means_no_value(std::string_view cell);
/// The overload value, with its sign, for OVLD, OL, ∞ and the like.
std::optional<double> parse_overload_word(std::string_view cell);
/// For #DIV/0! and the like, and for the ##### of a column that is too narrow.
bool is_spreadsheet_error(std::string_view cell);

/// A cell such as "2.5 mV", in its two parts.
struct NumberWithUnit {
    std::string_view number;
    std::string_view unit;
};
/// Cuts after the last digit of the number, whether or not the rest is a unit.
NumberWithUnit cut_number_and_unit(std::string_view cell);

/// What a cell holds. A `blank` has no value, an overload is a `number`, and a `stamp` is a date or a time.
enum class CellKind : char { blank, number, number_with_unit, stamp, word };
CellKind kind_of_cell(std::string_view cell, Decimal decimal = Decimal::unknown);

inline bool is_quantity(CellKind kind) {
    return kind != CellKind::blank && kind != CellKind::word;
}

inline bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

}  // namespace calstation
