// Values and limits, with every digit of a whole number.

#include <cmath>

#include "station/core/measurement.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr std::int64_t largest_safe_whole = (std::int64_t{1} << 53) - 1;

std::optional<std::int64_t> large_whole_in(const Value& value) {
    const auto* whole = std::get_if<std::int64_t>(&value);
    return whole != nullptr ? std::optional(*whole) : std::nullopt;
}

Value exact_limit(std::optional<double> limit, std::optional<std::int64_t> whole) {
    if (whole) return *whole;
    if (limit) return *limit;
    return {};
}

}  // namespace

Value whole_value(std::int64_t number) {
    if (number > largest_safe_whole || number < -largest_safe_whole) return number;
    return static_cast<double>(number);
}

std::optional<double> number_in(const Value& value) {
    if (const auto* number = std::get_if<double>(&value)) return *number;
    if (const auto whole = large_whole_in(value)) return static_cast<double>(*whole);
    return {};
}

Value parse_number_value(std::string_view text) {
    if (const auto whole = parse_whole(text)) return whole_value(*whole);
    if (const auto number = parse_prefixed(text)) return *number;
    return {};
}

std::string to_text(const Value& value) {
    if (const auto* number = std::get_if<double>(&value)) {
        const bool is_whole = std::abs(*number) < 0x1p53 && *number == std::floor(*number);
        return format_number(*number, is_whole ? 16 : 12);
    }
    if (const auto whole = large_whole_in(value)) return std::to_string(*whole);
    if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
    if (const auto* text = std::get_if<std::string>(&value)) return *text;
    return "none";
}

Limits Limits::between(const Value& min, const Value& max) {
    return {number_in(min), number_in(max), {}, large_whole_in(min), large_whole_in(max)};
}

Value Limits::exact_min() const {
    return exact_limit(min, whole_min);
}

Value Limits::exact_max() const {
    return exact_limit(max, whole_max);
}

}  // namespace calstation
