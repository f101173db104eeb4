#pragma once

// What the text of one cell of a table can mean.

#include <optional>
#include <string>
#include <string_view>

namespace calstation {

/// The decimal mark of a cell or a column.
enum class Decimal { unknown, point, comma };

/// Reads 1,234.5 or 1.234,5 as `decimal` says; spaces and apostrophes may also group thousands.
std::optional<double> parse_cell_number(std::string_view cell, Decimal decimal);

/// The decimal mark that this cell proves; unknown for 12, and for 1,234, which reads both ways.
Decimal decimal_shown_by(std::string_view cell);

/// Seconds from "12:30:05.25", "30:05" or "2030-01-31 12:30:05.25", on a scale of their own.
std::optional<double> parse_clock_time(std::string_view cell);

/// Whether the cell is a number by either decimal mark, or a time.
bool is_quantity(std::string_view cell);

/// The title of a column, split into its name and its unit.
struct Heading {
    std::string name;
    std::string unit;
};

/// Splits "R (kΩ)", "T [°F]", "R / ohm" and "time_ms".
Heading parse_heading(std::string_view cell);

/// The unit in a cell of a row of units, such as "s" or "[kΩ]".
std::optional<std::string> parse_unit_cell(std::string_view cell);

}  // namespace calstation
