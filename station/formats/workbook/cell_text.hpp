#pragma once

// Spells the value of a cell for the table reader.

#include <string>
#include <string_view>

namespace calstation {

/// What a cell's format says that its number means.
enum class CellFormat { plain, percent, date, time, date_time, duration };

/// One cell, ready to stand between tabs.
struct SheetCell {
    std::string text;
    bool is_number = false;  ///< dates and times are numbers too
};

/// A formula whose result was not stored. It must not pass for an empty cell.
inline constexpr std::string_view cell_without_value = "#VALUE!";
/// A value that is not the number or the date that it claims to be.
inline constexpr std::string_view cell_with_bad_number = "#NUM!";

SheetCell text_cell(std::string_view text);
SheetCell error_cell(std::string_view text);
SheetCell boolean_cell(std::string_view stored);
SheetCell number_cell(std::string_view stored);
SheetCell percent_cell(std::string_view stored);
/// A number whose format shows a unit after it has that unit.
SheetCell with_shown_unit(SheetCell number, std::string_view unit);

/// Loggers often store their numbers as text, and such a sheet holds a table too.
bool holds_a_number(const SheetCell& cell);

/// Adds to the text that is being collected for a cell, and refuses more than a cell can hold.
void append_to_cell(std::string& text, std::string_view piece);
/// Excel holds 32767 characters, and may write each as _xHHHH_.
inline constexpr std::size_t longest_sheet_cell = std::size_t{1} << 18;

}  // namespace calstation
