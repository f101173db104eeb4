#include "station/formats/table/cells.hpp"

#include <algorithm>
#include <array>

#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/headings.hpp"
#include "station/formats/table/short_decimal.hpp"
#include "station/formats/table/stamps.hpp"

namespace calstation {
namespace {

bool take(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

bool take_group_mark(std::string_view& text, Decimal decimal) {
    const std::array<std::string_view, 7> marks = {
        decimal == Decimal::comma ? "." : ",", " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
    return std::any_of(marks.begin(), marks.end(), [&](std::string_view mark) { return take(text, mark); });
}

std::string_view take_digits(std::string_view& text) {
    const auto digits = text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
    text.remove_prefix(digits.size());
    return digits;
}

bool is_number_by(std::string_view cell, Decimal decimal) {
    return (decimal != Decimal::comma && parse_cell_number(cell, Decimal::point)) ||
           (decimal != Decimal::point && parse_cell_number(cell, Decimal::comma));
}

}  // namespace

std::optional<double> parse_cell_number(std::string_view cell, Decimal decimal) {
    if (const auto number = parse_short_decimal(cell, decimal)) return number;
    cell = trim(cell);
    std::string plain;
    if (take(cell, "-") || take(cell, "\u2212")) {
        plain = "-";
    } else {
        take(cell, "+");
    }
    cell = trim(cell);  // some loggers keep the sign in a place of its own
    const auto leading = take_digits(cell);
    plain += leading;
    if (!leading.empty() && leading.size() <= 3 && leading[0] != '0') {
        while (take_group_mark(cell, decimal)) {
            const auto group = take_digits(cell);
            if (group.size() != 3) return {};
            plain += group;
        }
    }
    if (take(cell, decimal == Decimal::comma ? "," : ".")) {
        plain += '.';
        plain += take_digits(cell);
    }
    if (!cell.empty() && cell[0] != 'e' && cell[0] != 'E') return {};
    return parse_number(plain += cell);
}

Decimal decimal_shown_by(std::string_view cell) {
    if (cell.find_first_of(".,") == std::string_view::npos) return Decimal::unknown;
    const bool point = parse_cell_number(cell, Decimal::point).has_value();
    if (point == parse_cell_number(cell, Decimal::comma).has_value()) return Decimal::unknown;
    return point ? Decimal::point : Decimal::comma;
}

std::optional<double> parse_setting_number(std::string_view cell) {
    if (const auto plain = parse_number(cell)) return plain;
    const auto mark = decimal_shown_by(cell);
    return mark == Decimal::unknown ? std::nullopt : parse_cell_number(cell, mark);
}

std::string with_plain_spaces(std::string_view text) {
    std::string plain(text);
    for (const std::string_view space : {"\u00A0", "\u202F"}) {
        for (auto at = plain.find(space); at != std::string::npos; at = plain.find(space, at))
            plain.replace(at, space.size(), 1, ' ');
    }
    return plain;
}

bool means_no_value(std::string_view cell) {
    constexpr std::array words = {"",     "nan", "-nan", "na",  "n/a",  "#n/a",   "#nv",
                                  "null", "-",   "--",   "---", "----", "\u2013", "\u2014"};
    return cell.size() <= 4 && std::ranges::count(words, lower(cell)) > 0;
}

std::optional<double> parse_overload_word(std::string_view cell) {
    constexpr std::array words = {"ol",         "o.l",  "0l",       "ovl",      "ovld",
                                  "ovf",        "over", "overload", "overflow", "overrange",
                                  "over range", "inf",  "infinity", "\u221E",   "+++++++"};
    if (cell.size() > 12) return {};
    const bool is_negative = take(cell, "-");
    if (!cell.starts_with("++")) take(cell, "+");
    if (std::ranges::count(words, lower(cell)) == 0) return {};
    return is_negative ? -overload_reading : overload_reading;
}

bool is_spreadsheet_error(std::string_view cell) {
    constexpr std::array errors = {"#DIV/0!", "#N/A",    "#NV",    "#NAME?", "#NULL!",  "#NUM!",
                                   "#REF!",   "#VALUE!", "#WERT!", "#ZAHL!", "#BEZUG!", "#SPILL!"};
    return std::ranges::count(errors, upper(cell)) > 0 ||
           (cell.size() > 3 && cell.find_first_not_of('#') == std::string_view::npos);
}

NumberWithUnit cut_number_and_unit(std::string_view cell) {
    auto end = std::min(cell.find_first_not_of("+-0123456789.,"), cell.size());
    if (end + 1 < cell.size() && (cell[end] == 'e' || cell[end] == 'E') &&
        (is_digit(cell[end + 1]) || cell[end + 1] == '-' || cell[end + 1] == '+'))
        end = std::min(cell.find_first_not_of("0123456789", end + 2), cell.size());
    return {cell.substr(0, end), trim(cell.substr(end))};
}

CellKind kind_of_cell(std::string_view cell, Decimal decimal) {
    constexpr std::size_t longest_quantity = 400;
    if (means_no_value(cell)) return CellKind::blank;
    if (cell.size() > longest_quantity) return CellKind::word;
    if (is_number_by(cell, decimal) || parse_overload_word(cell)) return CellKind::number;
    if (parse_stamp(cell)) return CellKind::stamp;
    const auto [number, unit] = cut_number_and_unit(cell);
    // In 10k the letter is a prefix, and in 1A it is more likely part of a label than a unit.
    const bool is_letter = unit.size() == 1 && cell.size() == number.size() + 1 && unit != "V" &&
                           unit != "%" && unit != "s" && number.find_first_of(".,") == std::string_view::npos;
    return is_number_by(number, decimal) && !number.ends_with(',') && !is_letter && unit != "k" &&
                   is_known_unit(unit)
               ? CellKind::number_with_unit
               : CellKind::word;
}

}  // namespace calstation
