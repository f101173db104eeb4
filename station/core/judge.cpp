#include <algorithm>
#include <cmath>
#include <limits>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

static_assert(std::numeric_limits<long double>::digits >= 64, "it must hold every 64-bit integer");

bool is_large_whole(const Value& value) {
    return std::holds_alternative<std::int64_t>(value);
}

/// Its sign is exact, even where a double cannot tell the two apart.
double difference_of(const Value& first, const Value& second) {
    if (!is_large_whole(first) && !is_large_whole(second))
        return std::get<double>(first) - std::get<double>(second);
    const auto exact = [](const Value& value) {
        return is_large_whole(value) ? static_cast<long double>(std::get<std::int64_t>(value))
                                     : static_cast<long double>(std::get<double>(value));
    };
    return static_cast<double>(exact(first) - exact(second));
}

/// `value` is a number.
double margin_of(const Value& value, const Limits& limits) {
    if (number_in(limits.equals)) return -std::abs(difference_of(value, limits.equals));
    return std::min(limits.min ? difference_of(value, limits.exact_min()) : infinity,
                    limits.max ? difference_of(limits.exact_max(), value) : infinity);
}

void check_limits(Measurement& measurement) {
    auto& limits = measurement.limits;
    // An open end is no limit, and must not make the measurement count as judged.
    if (limits.min == -infinity) limits.min.reset();
    if (limits.max == infinity) limits.max.reset();
    const auto* equals = std::get_if<double>(&limits.equals);
    for (const double limit :
         {limits.min.value_or(0), limits.max.value_or(0), equals != nullptr ? *equals : 0}) {
        if (!std::isfinite(limit)) fail(Cause::refused, "a limit of '{}' is {}", measurement.name, limit);
    }
    if (limits.min && limits.max && difference_of(limits.exact_min(), limits.exact_max()) > 0) {
        fail(Cause::refused, "min ({}) of '{}' is above its max ({})", to_text(limits.exact_min()),
             measurement.name, to_text(limits.exact_max()));
    }
    if ((limits.min || limits.max) && !std::holds_alternative<std::monostate>(limits.equals)) {
        fail(Cause::refused, "'{}' has both equals and min or max; give one kind of limit", measurement.name);
    }
}

template <typename Number>
Value worst_of(const std::vector<Number>& series, const Limits& limits) {
    if (series.empty()) return {};
    const auto size = [](const Value& each) { return number_in(each).value(); };
    const auto unusable = std::ranges::find_if_not(series, is_reading, size);
    if (unusable != series.end()) return *unusable;
    return *std::ranges::min_element(series, {}, [&](const Value& each) {
        return limits.any() ? margin_of(each, limits) : -std::abs(size(each));
    });
}

/// Lua reads a decimal number from 2^63 on as a double, so ids of that size have lost their last digits.
bool is_past_whole_numbers(const Value& value) {
    const auto* number = std::get_if<double>(&value);
    return number != nullptr && *number >= 0x1p63 && *number <= 0x1p64;
}

/// Why the value cannot be judged, or nothing if it can.
std::string defect_of(const Measurement& measurement) {
    const auto& value = measurement.value;
    const auto& limits = measurement.limits;
    if (std::holds_alternative<std::monostate>(value))
        return measurement.series ? "the series is empty" : "there is no value";
    const auto number = number_in(value);
    if (number && !is_reading(*number)) {
        return std::isfinite(*number) ? "the instrument reported an overload or no reading"
                                      : "the value is not a finite number";
    }
    if (limits.min || limits.max) return number ? "" : "the value is not a number, but its limits are";
    if (is_past_whole_numbers(value) && value == limits.equals)
        return "a whole number from 2^63 on has lost its last digits; give it in hexadecimal, or as text";
    if (limits.any() && value.index() != limits.equals.index() && !(number && number_in(limits.equals)))
        return "the value and 'equals' are of different types";
    return "";
}

bool is_long_whole(double number) {
    return std::abs(number) >= 1e12 && std::abs(number) <= 0x1p53 && number == std::floor(number);
}

std::string with_uncertainty(const Measurement& measurement) {
    const double value = std::get<double>(measurement.value);
    const bool within = margin_of(value, measurement.limits) >= 0;
    Rounded rounded;
    for (int more = 0; more < 12; ++more) {  // until rounding no longer takes it across a limit
        rounded = round_result(value, measurement.uncertainty->expanded, more);
        if ((margin_of(parse_number(rounded.value).value_or(value), measurement.limits) >= 0) == within)
            break;
    }
    return rounded.value + " ± " + rounded.uncertainty;
}

}  // namespace

bool is_reading(double value) {
    // A little under 9.9E37, which arrives rounded when it has passed through single precision.
    return std::abs(value) < 9.89e37;
}

bool is_overload(double value) {
    return !is_reading(value) && std::abs(value) < 1.01e38;
}

void judge(Measurement& measurement) {
    check_limits(measurement);
    const auto& limits = measurement.limits;
    if (!measurement.exact_series.empty()) {
        measurement.value = worst_of(measurement.exact_series, limits);
    } else if (measurement.series) {
        measurement.value = worst_of(*measurement.series, limits);
    }

    if (const auto defect = defect_of(measurement); !defect.empty()) {
        measurement.verdict = Verdict::error;
        measurement.note = measurement.note.empty() ? defect : defect + "; " + measurement.note;
    } else if (!limits.any()) {
        measurement.verdict = Verdict::recorded;
    } else {
        const auto& value = measurement.value;
        const bool within = number_in(value) ? margin_of(value, limits) >= 0 : value == limits.equals;
        measurement.verdict = within ? Verdict::pass : Verdict::fail;
    }
}

std::optional<double> margin(const Measurement& measurement) {
    const auto number = number_in(measurement.value);
    if (!number || !is_reading(*number) || !(measurement.limits.min || measurement.limits.max)) return {};
    return margin_of(measurement.value, measurement.limits);
}

ShownMeasurement show(const Measurement& measurement) {
    const auto& limits = measurement.limits;
    ShownMeasurement shown{.value = to_text(measurement.value)};
    int digits = 6;
    // A count or an id is shown whole.
    if (const auto number = number_in(measurement.value); number && is_long_whole(*number)) digits = 16;
    if (const auto* number = std::get_if<double>(&measurement.value)) {
        const auto* equals = std::get_if<double>(&limits.equals);
        for (const auto& limit :
             {limits.min, limits.max, equals != nullptr ? std::optional(*equals) : std::nullopt}) {
            while (limit && *limit != *number && digits < 17 &&
                   format_number(*limit, digits) == format_number(*number, digits)) {
                ++digits;
            }
        }
        shown.value = format_number(*number, digits);
    }
    if (measurement.uncertainty) shown.value = with_uncertainty(measurement);
    const auto text_of = [digits](const Value& limit) {
        return is_large_whole(limit) ? to_text(limit) : format_number(std::get<double>(limit), digits);
    };
    if (limits.min && limits.max) {
        shown.limits = text_of(limits.exact_min()) + " to " + text_of(limits.exact_max());
    } else if (limits.min) {
        shown.limits = "≥ " + text_of(limits.exact_min());
    } else if (limits.max) {
        shown.limits = "≤ " + text_of(limits.exact_max());
    } else if (limits.any()) {
        shown.limits = "= " + to_text(limits.equals);
    }
    if (const auto distance = margin(measurement)) shown.margin = format_number(*distance, 3);
    return shown;
}

}  // namespace calstation
