#include <map>

#include "reports/exports.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {

namespace {

std::string named_unit(const std::string& symbol) {
    static const std::map<std::string, std::string> plain = {
        {"1", "one"},      {"%", "percent"},  {"ppm", "ppm"},    {"degC", "degreecelsius"},
        {"deg", "degree"}, {"min", "minute"}, {"h", "hour"},     {"d", "day"},
        {"dB", "decibel"}, {"mmHg", "mmHg"},  {"kg", "kilogram"}};
    static const std::map<std::string, std::string> bases = {
        {"m", "metre"},  {"s", "second"},  {"A", "ampere"}, {"K", "kelvin"}, {"V", "volt"},
        {"ohm", "ohm"},  {"S", "siemens"}, {"F", "farad"},  {"H", "henry"},  {"Hz", "hertz"},
        {"N", "newton"}, {"Pa", "pascal"}, {"W", "watt"},   {"J", "joule"},  {"rad", "radian"},
        {"g", "gram"},   {"C", "coulomb"}, {"T", "tesla"}};
    static const std::map<char, std::string> prefixes = {{'p', "pico"},  {'n', "nano"},  {'u', "micro"},
                                                         {'m', "milli"}, {'c', "centi"}, {'h', "hecto"},
                                                         {'k', "kilo"},  {'M', "mega"},  {'G', "giga"}};
    for (const auto* table : {&plain, &bases}) {
        if (table->contains(symbol)) return "\\" + table->at(symbol);
    }
    return prefixes.contains(symbol[0]) && bases.contains(symbol.substr(1))
               ? "\\" + prefixes.at(symbol[0]) + "\\" + bases.at(symbol.substr(1))
               : "";
}

}  // namespace

std::string dsi_unit(const std::string& unit) {
    if (unit.empty()) return "\\one";
    static const Pattern factor(R"((/|\*|·| |^)([A-Za-z%]+|1)(?:\^(-?\d)|(²))?)");
    std::string result;
    auto rest = canonical_unit(unit.substr(0, 100));
    while (!rest.empty()) {
        const auto found = factor.match_start(rest).value_or(Pattern::Groups());
        if (found.empty() || named_unit(found[2]).empty()) return "";
        rest.erase(0, found[0].size());
        int power = 1;
        if (!found[3].empty()) power = std::stoi(found[3]);
        if (!found[4].empty()) power = 2;
        if (found[1] == "/") power = -power;
        if (found[2] != "1" || rest.empty())
            result += named_unit(found[2]) + (power == 1 ? "" : "\\tothe{" + std::to_string(power) + "}");
    }
    return result;
}

}  // namespace calstation::report
