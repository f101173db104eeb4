#include <algorithm>
#include <cmath>
#include <limits>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

double margin_of(double value, const Limits& limits) {
    if (const auto* wanted = std::get_if<double>(&limits.equals)) return -std::abs(value - *wanted);
    return std::min(value - limits.min.value_or(-infinity), limits.max.value_or(infinity) - value);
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
    if (limits.min && limits.max && *limits.min > *limits.max) {
        fail(Cause::refused, "min ({}) of '{}' is above its max ({})", *limits.min, measurement.name,
             *limits.max);
    }
    if ((limits.min || limits.max) && !std::holds_alternative<std::monostate>(limits.equals)) {
        fail(Cause::refused, "'{}' has both equals and min or max; give one kind of limit", measurement.name);
    }
}

Value worst_of(const std::vector<double>& series, const Limits& limits) {
    if (series.empty()) return {};
    const auto unusable = std::find_if_not(series.begin(), series.end(), is_reading);
    if (unusable != series.end()) return *unusable;
    return *std::min_element(series.begin(), series.end(), [&](double first, double second) {
        return limits.any() ? margin_of(first, limits) < margin_of(second, limits)
                            : std::abs(first) > std::abs(second);
    });
}

/// Why the value cannot be judged, or nothing if it can.
std::string defect_of(const Measurement& measurement) {
    const auto& value = measurement.value;
    const auto& limits = measurement.limits;
    if (std::holds_alternative<std::monostate>(value))
        return measurement.series ? "the series is empty" : "there is no value";
    const auto* number = std::get_if<double>(&value);
    if (number != nullptr && !is_reading(*number)) {
        return std::isfinite(*number) ? "the instrument reported an overload or no reading"
                                      : "the value is not a finite number";
    }
    if (limits.min || limits.max)
        return number != nullptr ? "" : "the value is not a number, but its limits are";
    if (limits.any() && value.index() != limits.equals.index())
        return "the value and 'equals' are of different types";
    return "";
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

void judge(Measurement& measurement) {
    check_limits(measurement);
    const auto& limits = measurement.limits;
    if (measurement.series) measurement.value = worst_of(*measurement.series, limits);

    if (const auto defect = defect_of(measurement); !defect.empty()) {
        measurement.verdict = Verdict::error;
        measurement.note = measurement.note.empty() ? defect : defect + "; " + measurement.note;
    } else if (!limits.any()) {
        measurement.verdict = Verdict::recorded;
    } else {
        const auto* number = std::get_if<double>(&measurement.value);
        const bool within =
            number != nullptr ? margin_of(*number, limits) >= 0 : measurement.value == limits.equals;
        measurement.verdict = within ? Verdict::pass : Verdict::fail;
    }
}

std::optional<double> margin(const Measurement& measurement) {
    const auto* number = std::get_if<double>(&measurement.value);
    if (number == nullptr || !is_reading(*number) || !(measurement.limits.min || measurement.limits.max))
        return {};
    return margin_of(*number, measurement.limits);
}

std::string to_text(const Value& value) {
    if (const auto* number = std::get_if<double>(&value)) return format_number(*number, 12);
    if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
    if (const auto* text = std::get_if<std::string>(&value)) return *text;
    return "none";
}

ShownMeasurement show(const Measurement& measurement) {
    const auto& limits = measurement.limits;
    ShownMeasurement shown{.value = to_text(measurement.value)};
    int digits = 6;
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
    if (limits.min && limits.max) {
        shown.limits = format_number(*limits.min, digits) + " to " + format_number(*limits.max, digits);
    } else if (limits.min) {
        shown.limits = "≥ " + format_number(*limits.min, digits);
    } else if (limits.max) {
        shown.limits = "≤ " + format_number(*limits.max, digits);
    } else if (limits.any()) {
        shown.limits = "= " + to_text(limits.equals);
    }
    if (const auto distance = margin(measurement)) shown.margin = format_number(*distance, 3);
    return shown;
}

}  // namespace calstation
