#include "station/core/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "station/core/text.hpp"

namespace calstation {
namespace {

/// An SI prefix, and the power of ten that it stands for.
struct Prefix {
    std::string_view symbol;
    int exponent;
};
constexpr std::array<Prefix, 10> prefixes = {{{"p", -12},
                                              {"n", -9},
                                              {"u", -6},
                                              {"\u00B5", -6},
                                              {"\u03BC", -6},
                                              {"m", -3},
                                              {"k", 3},
                                              {"K", 3},
                                              {"M", 6},
                                              {"G", 9}}};

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    double value = 0;
    const auto [end, problem] = std::from_chars(text.begin(), text.end(), value);
    if (problem != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
    return value;
}

std::optional<std::int64_t> parse_whole(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    std::int64_t value = 0;
    std::uint64_t bits = 0;
    const bool is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    const auto [end, problem] = is_hexadecimal ? std::from_chars(text.begin() + 2, text.end(), bits, 16)
                                               : std::from_chars(text.begin(), text.end(), value);
    if (problem != std::errc() || end != text.end()) return std::nullopt;
    return is_hexadecimal ? static_cast<std::int64_t>(bits) : value;
}

std::optional<double> parse_prefixed(std::string_view text) {
    text = trim(text);
    for (const auto& [symbol, exponent] : prefixes) {
        // As an exponent, not a factor: 4.7k must be exactly the double nearest to 4700.
        if (text.ends_with(symbol)) {
            return parse_number(
                fmt::format("{}e{}", trim(text.substr(0, text.size() - symbol.size())), exponent));
        }
    }
    return parse_number(text);
}

std::string canonical_unit(std::string_view unit) {
    std::string result(trim(unit));
    for (const auto* spelling : {"\u03A9", "\u2126", "Ohms", "ohms", "Ohm", "OHM"})
        replace_all(result, spelling, "ohm");
    for (const auto* spelling : {"\u00B5", "\u03BC"}) replace_all(result, spelling, "u");
    replace_all(result, "°", "deg");
    replace_all(result, "\u2103", "degC");
    replace_all(result, "\u2109", "degF");
    return result;
}

std::string unit_symbol(std::string_view unit) {
    std::string result(unit);
    replace_all(result, "ohm", "Ω");
    replace_all(result, "degC", "°C");
    replace_all(result, "degF", "°F");
    if (result.starts_with('u') && (result.size() == 2 || result.find('/') == 2)) result.replace(0, 1, "µ");
    return result;
}

std::string format_number(double value, int digits) {
    if (value == 0) return "0";
    if (std::abs(value) >= std::pow(10.0, digits) && std::abs(value) < 1e12)
        return fmt::format("{:.0f}", value);
    return fmt::format("{:.{}g}", value, digits);
}

std::string with_unit(const std::string& number, std::string_view unit) {
    return unit.empty() || unit == "1" ? number : number + " " + unit_symbol(unit);
}

std::string format_duration(double seconds) {
    const long whole = std::lround(std::clamp(seconds, 0.0, 1e9));
    if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace calstation
