#include "station/console/point_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "station/core/units.hpp"

namespace calstation::console {

namespace {

/// An SI prefix, and what it stands for.
struct ShownPrefix {
    const char* symbol = "";
    double size = 1;
};

ShownPrefix prefix_for_point(const TestPoint& point) {
    static constexpr std::array<std::string_view, 7> with_prefixes = {"V", "A", "ohm", "Hz", "F", "W", "s"};
    static constexpr std::array<ShownPrefix, 8> prefixes = {
        {{"G", 1e9}, {"M", 1e6}, {"k", 1e3}, {"", 1}, {"m", 1e-3}, {"µ", 1e-6}, {"n", 1e-9}, {"p", 1e-12}}};
    if (std::ranges::count(with_prefixes, canonical_unit(point.unit)) == 0) return {};
    const double size = std::abs(point.range.value_or(point.nominal.value_or(point.reference)));
    for (const auto& prefix : prefixes) {
        if (size >= prefix.size * (1 - 1e-9)) return prefix;
    }
    return {};
}

Measurement in_prefix(Measurement measurement, double size) {
    if (auto* error = std::get_if<double>(&measurement.value)) *error /= size;
    if (measurement.limits.min) *measurement.limits.min /= size;
    if (measurement.limits.max) *measurement.limits.max /= size;
    if (measurement.uncertainty) measurement.uncertainty->expanded /= size;
    return measurement;
}

/// To the last place of the uncertainty, if there is one.
std::string reading_text(double value, const Measurement& error) {
    if (!is_reading(value)) return "overload";
    if (!error.uncertainty || error.uncertainty->expanded <= 0) return format_number(value, 8);
    return round_result(value, error.uncertainty->expanded).value;
}

}  // namespace

PointText point_text(const Measurement& measurement) {
    const auto& point = measurement.point.value();
    const auto prefix = prefix_for_point(point);
    const auto error = in_prefix(measurement, prefix.size);
    const auto in_unit = [&](const std::string& number, const std::string& unit) {
        return prefix.size == 1 ? with_unit(number, unit) : number + " " + prefix.symbol + unit_symbol(unit);
    };
    const auto shown = show(error);
    PointText text{in_unit(reading_text(point.reference / prefix.size, error), point.unit),
                   in_unit(reading_text(point.indication / prefix.size, error), point.unit),
                   in_unit(shown.value, error.unit)};
    if (!is_reading(point.indication)) {
        text.indication = "overload";
        text.error.clear();
    } else if (point.resolution.value_or(0) > 0 && !point.is_source) {
        const double places = std::ceil(-std::log10(*point.resolution / prefix.size) - 1e-9);
        text.indication = in_unit(fmt::format("{:.{}f}", point.indication / prefix.size,
                                              static_cast<int>(std::clamp(places, 0.0, 12.0))),
                                  point.unit);
    }
    const auto& limits = error.limits;
    if (limits.min && limits.max && *limits.min == -*limits.max) {
        text.tolerance = in_unit("±" + format_number(*limits.max, 4), error.unit);
    } else if (limits.any()) {
        text.tolerance = in_unit(shown.limits, error.unit);
    }
    return text;
}

}  // namespace calstation::console
