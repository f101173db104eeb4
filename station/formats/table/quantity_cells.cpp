#include "station/formats/table/quantity_cells.hpp"

#include <algorithm>
#include <cctype>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/unit_words.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/cells.hpp"

namespace calstation {
namespace {

std::string key_among(const QuantityCells::Synonyms& synonyms, const std::string& heading) {
    for (const auto& [key, others] : synonyms) {
        if (key == heading || std::ranges::count(others, heading) > 0) return key;
    }
    return "";
}

std::string typed_unit(std::string_view text) {
    return canonical_unit(usual_spelling(trim(text)));
}

bool is_bare_prefix(std::string_view text) {
    return text == "k" || text == "M";
}

}  // namespace

TypedFigure cut_typed_figure(std::string_view text) {
    auto plain = with_plain_spaces(text);
    constexpr std::string_view minus = "\u2212";
    for (auto at = plain.find(minus); at != std::string::npos; at = plain.find(minus))
        plain.replace(at, minus.size(), "-");
    // As in 1 500,25 and 0.000 12.
    for (auto end = cut_number_and_unit(plain).number.size();
         end > 0 && end + 1 < plain.size() && is_digit(plain[end - 1]) && is_digit(plain[end + 1]) &&
         (plain[end] == ' ' || plain[end] == '\'');
         end = cut_number_and_unit(plain).number.size()) {
        const bool is_in_fraction = plain.find_first_of(".,") < end;
        const auto group = std::min(plain.find_first_not_of("0123456789", end + 1), plain.size()) - end - 1;
        if (group > 3 || (group < 3 && !is_in_fraction) || plain.size() > 100) break;
        plain.erase(end, 1);
    }
    const auto [number, unit] = cut_number_and_unit(plain);
    return {std::string(number), std::string(unit)};
}

std::string plain_key(std::string_view words) {
    std::string spaced;
    for (const unsigned char letter : lower(words)) {
        if (letter == '%') {
            spaced += " percent ";
        } else {
            spaced += std::isalnum(letter) != 0 ? static_cast<char>(letter) : ' ';
        }
    }
    auto parts = split(spaced, ' ');
    std::erase(parts, "");
    return join(parts, "_");
}

std::string usual_mode(std::string_view text) {
    static const QuantityCells::Synonyms modes = {
        {"dc_volts", {"dcv", "vdc", "dc_v", "v_dc", "dc_voltage"}},
        {"ac_volts", {"acv", "vac", "ac_v", "v_ac", "ac_voltage"}},
        {"dc_current", {"dci", "dca", "adc", "idc", "dc_i", "dc_a", "a_dc", "dc_amps"}},
        {"ac_current", {"aci", "aca", "aac", "iac", "ac_i", "ac_a", "a_ac", "ac_amps"}},
        {"resistance", {"ohm", "ohms", "res", "resistance_2w", "2_wire_resistance", "2w"}},
        {"resistance_4w", {"fres", "ohms_4w", "4_wire_resistance", "4w"}},
        {"frequency", {"freq"}},
        {"temperature", {"temp"}}};
    const auto mode = key_among(modes, plain_key(text));
    return mode.empty() ? std::string(text) : mode;
}

QuantityCells::QuantityCells(const TextTable& table, const TableSource& source, const Synonyms& synonyms)
    : table_(table), source_(source) {
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto& [name, unit] = table.columns()[column];
        // In "Reading (%)" the unit is part of what the column means.
        auto key = key_among(synonyms, plain_key(fmt::format("{} {}", name, unit)));
        if (key.empty()) {
            key = key_among(synonyms, plain_key(name));
            if (!key.empty()) heading_units_[key] = typed_unit(unit);
        }
        if (key.empty()) {
            others_.push_back(column);
        } else if (!columns_.emplace(key, column).second) {
            fail(Cause::input, "{}: the columns '{}' and '{}' both give the {}; keep one", table.name(),
                 table.columns()[columns_[key]].name, name, key);
        }
    }
}

std::size_t QuantityCells::row_of_text(std::size_t row, std::size_t column) const {
    for (const auto& cells : source_.merged) {
        const auto covers = [&](std::size_t each) { return cells.covers(table_.line(each) - 1, column); };
        if (!covers(row)) continue;
        while (row > 0 && covers(row - 1)) --row;
        if (table_.text(row, column).empty() && column > 0 && cells.covers(table_.line(row) - 1, column - 1))
            refuse(row, "a cell is merged across columns; give each column its own value");
    }
    return row;
}

std::string_view QuantityCells::text(std::size_t row, const std::string& key) const {
    if (!has(key)) return "";
    const auto column = columns_.at(key);
    const auto cell = trim(table_.text(row_of_text(row, column), column));
    return cell == "-" || cell == "\u2013" || cell == "\u2014" ? "" : cell;
}

std::string QuantityCells::own_unit(std::size_t row, const std::string& key) const {
    const auto unit = cut_typed_figure(text(row, key)).unit;
    if (!unit.empty() && !is_bare_prefix(unit)) return typed_unit(unit);
    return heading_units_.contains(key) ? heading_units_.at(key) : "";
}

std::optional<double> QuantityCells::number(std::size_t row, const std::string& key, const std::string& unit,
                                            Sense sense) const {
    const auto cell = text(row, key);
    return cell.empty() ? std::nullopt : std::optional(number_in(cell, row, key, unit, sense));
}

double QuantityCells::number_in(std::string_view part, std::size_t row, const std::string& key,
                                const std::string& unit, Sense sense) const {
    if (sense == Sense::difference && part.starts_with("±")) part = trim(part.substr(std::size("±") - 1));
    const auto [digits, after] = cut_typed_figure(part);
    if (digits.empty()) refuse(row, fmt::format("its {} is '{}', which is no number", key, part));
    double value = table_.number_in(digits, row, columns_.at(key));
    auto from = typed_unit(after);
    if (is_bare_prefix(trim(after))) {
        value = parse_prefixed(format_in_full(value) + std::string(trim(after))).value_or(value);
        from.clear();
    }
    if (from.empty() && heading_units_.contains(key)) from = heading_units_.at(key);
    if (from.empty() || from == unit) return value;
    auto conversion = find_conversion(from, unit);
    if (!conversion) {
        refuse(row, fmt::format("its {} is in '{}', where {} is needed", key, from,
                                unit.empty() ? "a plain number" : "'" + unit + "'"));
    }
    if (sense == Sense::difference) conversion->offset = 0;
    return (*conversion)(value);
}

void QuantityCells::refuse(std::size_t row, const std::string& problem) const {
    fail(Cause::input, "{}: {}", table_.where(row), problem);
}

}  // namespace calstation
