// Numbers and units in the first layout. Its text must never change.

#include <boost/algorithm/string/replace.hpp>

#include "reports/first_layout_parts.hpp"
#include "station/core/units.hpp"

namespace calstation::report::first_layout {

std::string first_unit_symbol(std::string_view unit) {
    std::string symbol(unit);
    boost::replace_all(symbol, "ohm", "Ω");
    boost::replace_all(symbol, "degC", "°C");
    if (symbol.size() == 2 && symbol[0] == 'u') symbol.replace(0, 1, "µ");
    return symbol;
}

std::string first_with_unit(const std::string& number, std::string_view unit) {
    return unit.empty() ? number : number + " " + first_unit_symbol(unit);
}

std::string first_text(const Value& value) {
    const auto* number = std::get_if<double>(&value);
    return number != nullptr ? format_number(*number, 12) : to_text(value);
}

ShownMeasurement first_shown(const Measurement& measurement) {
    const auto& limits = measurement.limits;
    auto shown = show(measurement);
    int digits = 6;
    if (const auto* number = std::get_if<double>(&measurement.value)) {
        for (const auto& limit : {limits.min, limits.max, number_in(limits.equals)}) {
            while (limit && *limit != *number && digits < 17 &&
                   format_number(*limit, digits) == format_number(*number, digits)) {
                ++digits;
            }
        }
        if (!measurement.uncertainty) shown.value = format_number(*number, digits);
    }
    if (limits.min && limits.max) {
        shown.limits = format_number(*limits.min, digits) + " to " + format_number(*limits.max, digits);
    } else if (limits.min) {
        shown.limits = "≥ " + format_number(*limits.min, digits);
    } else if (limits.max) {
        shown.limits = "≤ " + format_number(*limits.max, digits);
    } else if (limits.any()) {
        shown.limits = "= " + first_text(limits.equals);
    }
    return shown;
}

}  // namespace calstation::report::first_layout
