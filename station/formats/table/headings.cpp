#include "station/formats/table/headings.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/unit_words.hpp"
#include "station/core/units.hpp"

namespace calstation {

/// The table of units alone cannot say: to it "ch" is a centihour, and it knows no "MV" or "hz" that a logger
/// has written in one case.
bool is_known_unit(std::string_view text) {
    constexpr std::size_t longest_unit = 24;
    if (text.empty() || text.size() > longest_unit) return false;
    constexpr std::array<std::string_view, 32> bases = {
        "s",    "sec",  "secs", "second", "seconds", "min",   "h",     "hz",     "v",  "a",    "ohm",
        "degc", "degf", "c",    "f",      "k",       "n",     "m",     "g",      "pa", "mmhg", "rad",
        "deg",  "%",    "au",   "a.u.",   "unit",    "units", "count", "counts", "-",  "w"};
    const auto unit = lower(canonical_unit(text));
    const auto known = [&](std::string_view name) { return std::ranges::count(bases, name) > 0; };
    if (known(unit)) return true;
    if (unit.size() > 1 && std::string_view("pnumkg").find(unit[0]) != std::string_view::npos &&
        known(unit.substr(1)))
        return true;
    // A number is a unit to the table, and so is "CH1" or "2 V".
    const bool has_digit = unit.find_first_of("0123456789") != std::string::npos && !unit.ends_with("h2o");
    return text.size() > 1 && !has_digit && is_bench_unit(text);
}

Heading parse_heading(std::string_view cell) {
    cell = trim(cell);
    // The wide brackets of Chinese and Japanese text.
    constexpr std::string_view wide_open = "（";
    constexpr std::string_view wide_close = "）";
    if (const auto open = cell.rfind(wide_open);
        cell.ends_with(wide_close) && open != std::string_view::npos && open > 0) {
        const auto unit = cell.substr(open + wide_open.size());
        return {std::string(trim(cell.substr(0, open))),
                std::string(trim(unit.substr(0, unit.size() - wide_close.size())))};
    }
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
        if ((cell[mark] == '/' || lower(name) == "time" || lower(name) == "t") && is_known_unit(unit)) {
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
    if (!cell.empty() && cell.find_first_not_of("-=") == std::string_view::npos) return "";
    if (is_known_unit(cell)) return std::string(cell);
    return {};
}

std::string unit_of(const Heading& heading) {
    if (!heading.unit.empty()) {
        // In "Temp, °C (serial 123)" the brackets hold a remark.
        const bool may_be_remark =
            heading.unit.find(' ') != std::string::npos && is_label(usual_spelling(heading.unit));
        const auto in_name = may_be_remark ? unit_of({heading.name}) : "";
        return in_name.empty() ? usual_spelling(heading.unit) : in_name;
    }
    const std::string_view name = heading.name;
    if (const auto open = name.find_first_of("(["), close = name.find_first_of(")]");
        open < close && close != std::string_view::npos) {
        const auto enclosed = trim(name.substr(open + 1, close - open - 1));
        return is_known_unit(enclosed) ? usual_spelling(enclosed) : "";
    }
    // The longest ending first, since "deg C" and "k ohm" are two words.
    for (auto mark = name.find_first_of(" _,"); mark != std::string_view::npos;
         mark = name.find_first_of(" _,", mark + 1)) {
        const auto ending = trim(name.substr(mark + 1));
        // In "Channel A" and "R min" the last word is part of the name.
        const bool may_be_name =
            (ending.size() == 1 && ending != "V" && ending != "%" && name[mark] != ',') ||
            lower(ending) == "min" || lower(ending).starts_with("unit") || lower(ending).starts_with("count");
        if (!may_be_name && is_known_unit(ending) && !is_label(usual_spelling(ending)))
            return usual_spelling(ending);
    }
    return "";
}

std::optional<double> seconds_in(std::string_view unit) {
    const auto spelt = lower(canonical_unit(unit));
    if (spelt == "s") return 1;  // the usual case needs no table of units, which takes a while to load
    if (spelt.find_first_of("0123456789") != std::string::npos) return {};
    const auto conversion = find_conversion(spelt, "s");
    for (const double usual : {1e-12, 1e-9, 1e-6, 1e-3, 1.0, 60.0, 3600.0, 86400.0}) {
        if (conversion && std::abs(conversion->factor / usual - 1) < 1e-9) return usual;
    }
    return {};
}

std::vector<std::string> words_in_name(std::string_view name) {
    std::vector<std::string> words;
    unsigned char before = ' ';
    const auto is_letter = [](unsigned char letter) { return letter >= 0x80 || std::isalnum(letter) != 0; };
    for (const unsigned char letter : name) {
        if (is_letter(letter)) {
            if (!is_letter(before) || (std::islower(before) != 0 && std::isupper(letter) != 0))
                words.emplace_back();
            words.back() += static_cast<char>(letter < 0x80 ? std::tolower(letter) : letter);
        }
        before = letter;
    }
    return words;
}

std::vector<std::string> distinct_names(const std::vector<Heading>& columns) {
    std::map<std::string, int> uses;
    for (const auto& each : columns) ++uses[lower(each.name)];
    std::map<std::string, int> last_number;
    std::vector<std::string> names;
    for (const auto& each : columns) {
        auto& name = names.emplace_back(each.name);
        if (name.empty() || uses[lower(name)] == 1) continue;
        while (uses.contains(lower(name)))
            name = fmt::format("{} {}", each.name, ++last_number[lower(each.name)]);
    }
    return names;
}

std::optional<std::size_t> column_named(const std::vector<Heading>& columns, std::string_view name,
                                        const std::string& file) {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < columns.size(); ++column) {
        if (lower(columns[column].name) != lower(name)) continue;
        if (found)
            fail(Cause::input, "{} has two columns named '{}', numbers {} and {}", file, name, *found + 1,
                 column + 1);
        found = column;
    }
    return found;
}

std::optional<std::size_t> find_column(const std::vector<Heading>& columns, std::string_view wanted,
                                       const std::string& file) {
    if (const auto column = column_named(columns, wanted, file)) return column;
    const auto heading = parse_heading(wanted);
    const auto is_whole_heading = [&](const Heading& each) {
        return lower(each.name) == lower(heading.name) &&
               canonical_unit(each.unit) == canonical_unit(heading.unit);
    };
    if (std::ranges::count_if(columns, is_whole_heading) == 1)
        return static_cast<std::size_t>(std::ranges::find_if(columns, is_whole_heading) - columns.begin());
    if (const auto column = column_named(columns, heading.name, file)) return column;
    const auto number = parse_whole(wanted);
    if (number && *number >= 1 && *number <= std::ssize(columns))
        return static_cast<std::size_t>(*number - 1);
    return {};
}

}  // namespace calstation
