#include "station/formats/cells.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

bool all_digits(std::string_view text) {
    return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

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

std::optional<double> days_from_iso_date(std::string_view text) {
    const auto parts = split(text, text.find('/') != std::string_view::npos ? '/' : '-');
    if (parts.size() != 3 || parts[0].size() != 4 || parts[1].size() > 2 || parts[2].size() > 2 ||
        !std::all_of(parts.begin(), parts.end(), all_digits)) {
        return {};
    }
    using namespace std::chrono;
    const auto date = year(std::stoi(parts[0])) / std::stoi(parts[1]) / std::stoi(parts[2]);
    if (!date.ok()) return {};
    return static_cast<double>(sys_days(date).time_since_epoch().count());
}

/// Whether a cell is surely a unit, and no name. The table of units alone cannot say: to it "ch" is a
/// centihour, and it knows no "MV" or "hz" that a logger has written in one case.
bool is_known_unit(std::string_view text) {
    for (const auto* measured : {"Pa", "N", "K", "S", "W", "V", "ohm"}) {
        if (text.size() > 1 && find_conversion(text, measured)) return true;
    }
    constexpr std::array<std::string_view, 31> bases = {
        "s",    "sec",  "secs", "second", "seconds", "min",   "h",     "hz",     "v",  "a",    "ohm",
        "degc", "degf", "c",    "f",      "k",       "n",     "m",     "g",      "pa", "mmhg", "rad",
        "deg",  "%",    "au",   "a.u.",   "unit",    "units", "count", "counts", "-"};
    const auto unit = lower(canonical_unit(text));
    const auto known = [&](std::string_view name) {
        return std::find(bases.begin(), bases.end(), name) != bases.end();
    };
    return known(unit) ||
           (unit.size() > 1 && std::string_view("pnumkg").find(unit[0]) != std::string_view::npos &&
            known(unit.substr(1)));
}

}  // namespace

std::optional<double> parse_cell_number(std::string_view cell, Decimal decimal) {
    cell = trim(cell);
    std::string plain;
    if (take(cell, "-") || take(cell, "\u2212")) {
        plain = "-";
    } else {
        take(cell, "+");
    }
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

std::optional<double> parse_clock_time(std::string_view cell) {
    cell = trim(cell);
    if (cell.find(':') == std::string_view::npos) return {};
    double days = 0;
    if (const auto gap = cell.find_first_of("T "); gap != std::string_view::npos) {
        const auto date = cell.substr(0, gap);
        // 01/02/2030 reads two ways; only the time of day is taken from it, and midnight is unwrapped later.
        if (date.find_first_not_of("0123456789-/.") != std::string_view::npos) return {};
        days = days_from_iso_date(date).value_or(0);
        cell = trim(cell.substr(gap + 1));
        cell = cell.substr(0, cell.find_first_of("Z+-"));  // a zone moves all rows alike
    }
    const auto parts = split(cell, ':');
    if (parts.size() < 2 || parts.size() > 3) return {};
    double seconds = 0;
    for (auto part : parts) {
        std::replace(part.begin(), part.end(), ',', '.');
        const auto value = parse_number(part);
        if (!value || !is_digit(part[0])) return {};
        seconds = 60 * seconds + *value;
    }
    return 86400 * days + seconds;
}

bool is_quantity(std::string_view cell) {
    return parse_cell_number(cell, Decimal::point) || parse_cell_number(cell, Decimal::comma) ||
           parse_clock_time(cell);
}

Heading parse_heading(std::string_view cell) {
    cell = trim(cell);
    if (cell.ends_with(')') || cell.ends_with(']')) {
        const auto open = cell.rfind(cell.ends_with(')') ? '(' : '[');
        if (open != std::string_view::npos && open > 0) {
            return {std::string(trim(cell.substr(0, open))),
                    std::string(trim(cell.substr(open + 1, cell.size() - open - 2)))};
        }
    }
    const auto mark = cell.find_last_of("/_");
    if (mark != std::string_view::npos && mark > 0) {
        const auto name = trim(cell.substr(0, mark));
        const auto unit = trim(cell.substr(mark + 1));
        // After an underscore it may be part of a name, as in sensor_a; only time is that common.
        if (is_known_unit(unit) && (cell[mark] == '/' || lower(name) == "time" || lower(name) == "t")) {
            return {std::string(name), std::string(unit)};
        }
    }
    return {std::string(cell), ""};
}

std::optional<std::string> parse_unit_cell(std::string_view cell) {
    cell = trim(cell);
    if (cell.size() >= 2 &&
        ((cell.front() == '(' && cell.back() == ')') || (cell.front() == '[' && cell.back() == ']'))) {
        return std::string(trim(cell.substr(1, cell.size() - 2)));
    }
    if (is_known_unit(cell)) return cell == "-" ? "" : std::string(cell);
    return {};
}

}  // namespace calstation
