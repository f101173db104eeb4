#include "station/core/dsi_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "station/core/base_units.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr std::size_t longest_dsi_unit = 200;

/// A unit or a prefix: our symbol, and D-SI's word.
struct DsiWord {
    std::string_view symbol;
    std::string_view word;
};
using DsiWords = std::vector<DsiWord>;

/// In the order in which a product names them.
const DsiWords dsi_bases = {{"kg", "kilogram"}, {"m", "metre"},  {"s", "second"},   {"A", "ampere"},
                            {"K", "kelvin"},    {"mol", "mole"}, {"cd", "candela"}, {"rad", "radian"}};
const DsiWords dsi_with_prefixes = {
    {"m", "metre"},    {"s", "second"},   {"A", "ampere"},   {"K", "kelvin"},    {"mol", "mole"},
    {"cd", "candela"}, {"rad", "radian"}, {"g", "gram"},     {"V", "volt"},      {"ohm", "ohm"},
    {"S", "siemens"},  {"F", "farad"},    {"H", "henry"},    {"Hz", "hertz"},    {"N", "newton"},
    {"Pa", "pascal"},  {"W", "watt"},     {"J", "joule"},    {"C", "coulomb"},   {"T", "tesla"},
    {"Wb", "weber"},   {"lm", "lumen"},   {"lx", "lux"},     {"L", "litre"},     {"l", "litre"},
    {"bar", "bar"},    {"Gy", "gray"},    {"Sv", "sievert"}, {"Bq", "becquerel"}};
const DsiWords dsi_without_prefixes = {
    {"1", "one"},      {"%", "percent"},  {"ppm", "ppm"},          {"degC", "degreecelsius"},
    {"deg", "degree"}, {"min", "minute"}, {"h", "hour"},           {"d", "day"},
    {"dB", "decibel"}, {"mmHg", "mmHg"},  {"arcmin", "arcminute"}, {"arcsec", "arcsecond"},
    {"t", "tonne"},    {"kg", "kilogram"}};
const DsiWords dsi_prefixes = {{"f", "femto"}, {"p", "pico"},  {"n", "nano"}, {"u", "micro"},
                               {"m", "milli"}, {"c", "centi"}, {"d", "deci"}, {"h", "hecto"},
                               {"k", "kilo"},  {"M", "mega"},  {"G", "giga"}, {"T", "tera"}};

/// Empty if the list lacks it.
std::string dsi_word(const DsiWords& words, std::string_view symbol) {
    const auto found = std::ranges::find(words, symbol, &DsiWord::symbol);
    return found == words.end() ? "" : fmt::format("\\{}", found->word);
}

/// Some writers have \degreeCelsius, as LaTeX does.
std::string dsi_symbol(const DsiWords& words, std::string_view word) {
    const auto found =
        std::ranges::find_if(words, [&](const DsiWord& each) { return lower(each.word) == lower(word); });
    return found == words.end() ? "" : std::string(found->symbol);
}

std::string dsi_factor(std::string_view symbol) {
    for (const auto* words : {&dsi_without_prefixes, &dsi_with_prefixes}) {
        if (auto word = dsi_word(*words, symbol); !word.empty()) return word;
    }
    const auto prefix = dsi_word(dsi_prefixes, symbol.substr(0, 1));
    const auto rest = dsi_word(dsi_with_prefixes, symbol.substr(1));
    return prefix.empty() || rest.empty() ? "" : prefix + rest;
}

std::string dsi_power(const std::string& word, int power) {
    return power == 1 ? word : fmt::format("{}\\tothe{{{}}}", word, power);
}

/// Each unit of a product, by our symbol, with its power.
using DsiProduct = std::vector<std::pair<std::string, int>>;

std::string spelt_product(const DsiProduct& product) {
    std::vector<std::string> above;
    std::string below;
    for (const auto& [symbol, power] : product) {
        if (symbol == "1") continue;
        const auto text = std::abs(power) == 1 ? symbol : fmt::format("{}^{}", symbol, std::abs(power));
        if (power > 0) above.push_back(text);
        if (power < 0) below.append("/").append(text);
    }
    return (above.empty() ? "1" : join(above, "*")) + below;
}

/// The joule is left out, since its dimension is also that of a torque.
std::string own_name_of_product(const std::string& unit) {
    for (const auto* name : {"V", "ohm", "S", "F", "H", "W", "N", "Pa", "Hz", "T"}) {
        const auto conversion = find_conversion(unit, name);
        if (conversion && conversion->changes_nothing() && base_powers(unit) == base_powers(name))
            return name;
    }
    return unit;
}

}  // namespace

std::string to_dsi(std::string_view unit) {
    if (unit.empty()) return "\\one";
    if (unit.size() > longest_dsi_unit) return "";
    static const Pattern factor(R"((/|\*|·| |^)([A-Za-z%]+|1)(?:\^(-?\d)|(²)|(³))?)");
    std::string result;
    auto rest = canonical_unit(unit);
    while (!rest.empty()) {
        const auto found = factor.match_start(rest).value_or(Pattern::Groups());
        if (found.empty() || dsi_factor(found[2]).empty()) return "";
        rest.erase(0, found[0].size());
        int power = 1;
        if (!found[3].empty()) power = std::stoi(found[3]);
        if (!found[4].empty()) power = 2;
        if (!found[5].empty()) power = 3;
        if (found[1] == "/") power = -power;
        if (found[2] != "1" || (rest.empty() && result.empty()))
            result += dsi_power(dsi_factor(found[2]), power);
    }
    return result;
}

std::optional<std::string> from_dsi(std::string_view dsi) {
    if (!dsi.starts_with('\\') || dsi.size() > longest_dsi_unit) return {};
    static const Pattern exponent(R"(tothe\{([-+]?[1-9]\d?)\})");
    DsiProduct product;
    std::string prefix;
    int sign = 1;
    bool ends_in_unit = false;
    for (const auto& word : split(dsi.substr(1), '\\')) {
        const bool follows_unit = std::exchange(ends_in_unit, false);
        auto symbol = dsi_symbol(dsi_with_prefixes, word);
        if (symbol.empty() && prefix.empty()) symbol = dsi_symbol(dsi_without_prefixes, word);
        if (!symbol.empty()) {
            product.emplace_back(std::exchange(prefix, "").append(symbol), sign);
            ends_in_unit = true;
        } else if (!prefix.empty()) {
            return {};
        } else if (const auto power = exponent.match(word); power && follows_unit) {
            product.back().second *= std::stoi((*power)[1]);
        } else if (word == "per" && sign == 1) {
            sign = -1;  // all that follows is the denominator
        } else {
            prefix = dsi_symbol(dsi_prefixes, word);
            if (prefix.empty()) return {};
        }
    }
    if (product.empty() || !prefix.empty() || dsi.ends_with("\\per")) return {};
    auto unit = spelt_product(product);
    if (unit != "dB" && is_label(unit)) return {};
    return product.size() == 1 && product[0].second == 1 ? unit : own_name_of_product(unit);
}

std::optional<BaseUnit> base_unit_of(std::string_view unit) {
    if (unit.empty()) return BaseUnit{"\\one", {}};
    const auto powers = base_powers(unit);
    if (!powers) return {};
    std::string dsi;
    DsiProduct product;
    for (const auto& base : dsi_bases) {
        const auto found = powers->find(std::string(base.symbol));
        if (found == powers->end()) continue;
        dsi += dsi_power(dsi_word(dsi_bases, base.symbol), found->second);
        product.emplace_back(*found);
    }
    const auto conversion = find_conversion(unit, spelt_product(product));
    if (!conversion) return {};
    return BaseUnit{dsi.empty() ? "\\one" : dsi, *conversion};
}

}  // namespace calstation
