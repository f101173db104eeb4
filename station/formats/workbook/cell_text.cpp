#include "station/formats/workbook/cell_text.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/workbook/workbook_fault.hpp"

namespace calstation {
namespace {

/// The length of the control character or line break that `text` begins with, or 0.
std::size_t cell_control_length(std::string_view text) {
    const auto first = static_cast<unsigned char>(text[0]);
    if (first < 0x20 || first == 0x7F) return 1;
    if (first == 0xC2 && text.size() > 1 && static_cast<unsigned char>(text[1]) < 0xA0) return 2;
    if (first == 0xE2 && (text.starts_with("\u2028") || text.starts_with("\u2029"))) return 3;
    return 0;
}

std::string cell_on_one_line(std::string_view text) {
    std::string line;
    line.reserve(text.size());
    while (!text.empty()) {
        const auto control = cell_control_length(text);
        line += control > 0 ? ' ' : text[0];
        text.remove_prefix(std::max<std::size_t>(control, 1));
    }
    return line;
}

bool is_cell_integer(std::string_view number) {
    if (number.starts_with('-')) number.remove_prefix(1);
    return std::ranges::all_of(number, [](char digit) { return digit >= '0' && digit <= '9'; });
}

/// 1.234 is a thousand and more in half of the world; 1.2340 is not.
std::string unambiguous_cell_number(std::string number) {
    const auto point = number.find('.');
    const std::size_t sign = number.starts_with('-') ? 1 : 0;
    if (point != std::string::npos && point - sign <= 3 && number.size() == point + 4 &&
        number.find('e') == std::string::npos)
        number += '0';
    return number;
}

}  // namespace

SheetCell text_cell(std::string_view text) {
    auto line = cell_on_one_line(text);
    // Bare, these would begin a quotation, or a comment or an error.
    const auto start = trim(line);
    if (!start.starts_with('"') && !start.starts_with('#')) return {std::move(line)};
    std::string quoted = "\"";
    for (const char letter : line) quoted.append(letter == '"' ? 2 : 1, letter);
    return {quoted + '"'};
}

SheetCell error_cell(std::string_view text) {
    text = trim(text);
    // Anything else might pass for a value. LibreOffice has errors such as Err:502.
    if (!text.starts_with('#') && !text.starts_with("Err:")) text = cell_without_value;
    return {cell_on_one_line(text)};
}

SheetCell boolean_cell(std::string_view stored) {
    const auto word = lower(trim(stored));
    if (word == "1" || word == "true") return {"TRUE"};
    if (word == "0" || word == "false") return {"FALSE"};
    return error_cell(cell_without_value);
}

SheetCell number_cell(std::string_view stored) {
    stored = trim(stored);
    const auto value = parse_number(stored);
    if (!value) return error_cell(cell_with_bad_number);
    // A count of nanoseconds has more digits than a double.
    if (is_cell_integer(stored)) return {std::string(stored), true};
    return {unambiguous_cell_number(fmt::to_string(*value)), true};
}

SheetCell percent_cell(std::string_view stored) {
    const auto value = parse_number(stored);
    if (!value || !std::isfinite(*value * 100)) return error_cell(cell_with_bad_number);
    return {unambiguous_cell_number(fmt::format("{:.15g}", *value * 100)) + " %", true};
}

SheetCell with_shown_unit(SheetCell number, std::string_view unit) {
    if (number.is_number && !unit.empty()) number.text.append(" ").append(unit);
    return number;
}

bool holds_a_number(const SheetCell& cell) {
    constexpr std::size_t longest_number = 40;
    if (cell.is_number) return true;
    if (cell.text.size() > longest_number || cell.text.ends_with('.')) return false;  // "1." numbers a list
    auto text = cell.text;
    std::ranges::replace(text, ',', '.');
    return parse_number(text).has_value();
}

void append_to_cell(std::string& text, std::string_view piece) {
    limit_workbook_list(text.size() + piece.size(), longest_sheet_cell, "bytes in one cell");
    text += piece;
}

}  // namespace calstation
