#include "reports/shown_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "reports/printed_unit.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

constexpr int digits_of_a_double = 15;
constexpr double no_limit = std::numeric_limits<double>::infinity();

std::optional<double> usable_value(const Measurement& measurement) {
    const auto* value = std::get_if<double>(&measurement.value);
    return value != nullptr && is_reading(*value) ? std::optional(*value) : std::nullopt;
}

double expanded_or_zero(const Measurement& measurement) {
    return measurement.uncertainty ? measurement.uncertainty->expanded : 0;
}

double widest_limit(const Limits& limits) {
    return std::max(std::abs(limits.min.value_or(0)), std::abs(limits.max.value_or(0)));
}

/// The last bits of arithmetic must not lift 0.25 to 0.26.
double rounded_up_at(double value, int place) {
    return std::ceil(value / std::pow(10, place) - 1e-9) * std::pow(10, place);
}

/// The power of ten of the last digit that is worth printing: the second of the uncertainty (GUM 7.2.6).
int last_place_of(const Measurement& measurement) {
    const auto& point = measurement.point;
    const double size = point && is_reading(point->reference) ? point->reference : 0;
    const double value = usable_value(measurement).value_or(0);
    if (const double expanded = expanded_or_zero(measurement); expanded > 0) {
        const int place = leading_place(rounded_up_at(expanded, leading_place(expanded) - 1)) - 1;
        const double largest = std::max(std::abs(size), std::abs(value));
        return largest > 0 ? std::max(place, leading_place(largest) + 1 - digits_of_a_double) : place;
    }
    if (point && point->resolution > 0.0) return leading_place(*point->resolution);
    if (const double limit = widest_limit(measurement.limits); limit > 0) return leading_place(limit) - 2;
    return leading_place(size != 0 ? size : value) - 5;
}

/// A value, its uncertainty and its limits as bare numbers in the printed unit.
struct PrintedDigits {
    int place = 0;  ///< of the value's last digit
    int uncertainty_place = 0;
    std::string value;
    std::string uncertainty;
    std::string min;
    std::string max;

    /// The distance to the nearer limit that a reader would work out.
    double apparent_margin() const {
        const double number = parse_number(value).value_or(0);
        return std::min(number - parse_number(min).value_or(-no_limit),
                        parse_number(max).value_or(no_limit) - number);
    }
};

/// A limit has the digits of the value, but at least three of its own, and no zeros at its end. A tolerance
/// has at most four, so that it reads the same in every row that has it.
std::string limit_digits(std::optional<double> limit, bool is_tolerance, const PrintedUnit& unit, int place,
                         int more) {
    if (!limit) return "";
    const int first = leading_place(*limit);
    const int last = is_tolerance ? std::clamp(place, first - 3, first - 2) : std::min(place, first - 2);
    auto text = unit.digits(*limit, last - more);
    if (text.find('.') == std::string::npos) return text;
    text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    return text;
}

bool has_band_of_uncertainty(const Measurement& measurement) {
    return measurement.decision && measurement.decision->guard_band > 0 &&
           measurement.decision->guard_band == expanded_or_zero(measurement);
}

/// Adds digits until the printed value is on the same side of its limits, and of its guard band, as the
/// true one.
PrintedDigits printed_digits(const Measurement& measurement, const PrintedUnit& unit) {
    const int place = last_place_of(measurement);
    const double expanded = expanded_or_zero(measurement);
    const auto true_margin = margin(measurement);
    const bool is_tolerance = measurement.point.has_value();
    PrintedDigits printed;
    bool is_near_band = false;
    for (int more = 0; more <= digits_of_a_double; ++more) {
        const int uncertainty_place = is_near_band ? place - more : place;
        printed = {place - more,
                   uncertainty_place,
                   unit.digits(usable_value(measurement).value_or(0), place - more),
                   unit.digits(rounded_up_at(expanded, uncertainty_place), uncertainty_place),
                   limit_digits(measurement.limits.min, is_tolerance, unit, place, more),
                   limit_digits(measurement.limits.max, is_tolerance, unit, place, more)};
        if (!true_margin) break;
        if ((printed.apparent_margin() >= 0) != (*true_margin >= 0)) continue;
        const double true_band = measurement.decision ? measurement.decision->guard_band : 0;
        const bool is_band_u = has_band_of_uncertainty(measurement);
        const double band =
            parse_number(is_band_u ? printed.uncertainty : unit.digits(true_band, printed.place)).value_or(0);
        if ((printed.apparent_margin() >= band * (1 - 1e-9)) == (*true_margin >= true_band)) break;
        is_near_band = is_band_u;
    }
    return printed;
}

std::string limits_text(const PrintedDigits& printed, const PrintedUnit& unit) {
    if (printed.min.empty() && printed.max.empty()) return "";
    if (printed.min.empty()) return unit.after("≤ " + printed.max);
    if (printed.max.empty()) return unit.after("≥ " + printed.min);
    return unit.after(printed.min == "-" + printed.max ? "±" + printed.max
                                                       : printed.min + " to " + printed.max);
}

std::string margin_text(const Measurement& measurement, const PrintedUnit& unit) {
    const auto distance = margin(measurement);
    return distance ? unit.after(format_number(unit.scaled(*distance), 3)) : "";
}

ShownResult shown_from(const Measurement& measurement, const PrintedDigits& printed,
                       const PrintedUnit& unit) {
    ShownResult shown{.value = unit.after(printed.value), .limits = limits_text(printed, unit)};
    if (const auto& uncertainty = measurement.uncertainty) {
        shown.uncertainty = unit.after(printed.uncertainty);
        shown.coverage_factor = fmt::format("{:.2f}", uncertainty->coverage_factor);
    }
    shown.margin = margin_text(measurement, unit);
    const auto& decision = measurement.decision;
    if (decision && decision->guard_band > 0 && !has_band_of_uncertainty(measurement))
        shown.guard_band = unit.after(unit.digits(decision->guard_band, printed.place));
    return shown;
}

std::string reading_text(double value, const PrintedUnit& unit, int place) {
    if (is_reading(value)) return unit.after(unit.digits(value, place));
    return is_overload(value) ? "overload" : "no reading";
}

/// Whether the indication has no more digits than the display, as a single reading has and a mean seldom
/// does.
bool is_as_displayed(const Measurement* measurement) {
    const auto& point = *measurement->point;
    if (!(point.resolution > 0.0) || point.is_source) return false;
    const double steps = point.indication / std::pow(10, leading_place(*point.resolution));
    return !is_reading(point.indication) || std::abs(steps - std::round(steps)) < 1e-6;
}

/// With `as_displayed`, the indication gets no zeros that the display did not have.
ShownResult show_point(const Measurement& measurement, const PrintedUnit& unit, const PrintedUnit& error_unit,
                       bool as_displayed) {
    const auto& point = *measurement.point;
    const auto printed = printed_digits(measurement, error_unit);
    auto shown = shown_from(measurement, printed, error_unit);
    if (!usable_value(measurement)) {
        shown.value = "none";
    } else if (parse_number(printed.value) > 0.0) {
        shown.value.insert(0, "+");
    }
    const auto conversion = find_conversion(measurement.unit, point.unit);
    const int place = printed.place + (conversion ? leading_place(conversion->factor) : 0);
    if (point.nominal) shown.nominal = unit.after(format_number(unit.scaled(*point.nominal), 10));
    shown.reference = reading_text(point.reference, unit, place);
    shown.indication = reading_text(point.indication, unit,
                                    as_displayed ? std::max(place, leading_place(*point.resolution)) : place);
    return shown;
}

/// What chooses a point's prefix. A meter shows all values of one range with the same.
double size_of_point(const Measurement* measurement) {
    const auto& point = *measurement->point;
    const double size = std::abs(point.range.value_or(point.nominal.value_or(point.reference)));
    // A reference that happens to lie near zero needs no smaller prefix than its tolerance.
    const double tolerance = measurement->unit == point.unit ? widest_limit(measurement->limits) : 0;
    if (!is_reading(size) || size == 0) return 0;
    return std::max(size, tolerance);
}

}  // namespace

std::vector<ShownResult> show_points(const std::vector<const Measurement*>& points) {
    double least = no_limit;
    double most = 0;
    int coarsest_place = std::numeric_limits<int>::min();
    bool is_uniform = true;
    for (const auto* each : points) {
        if (const double size = size_of_point(each); size > 0) least = std::min(least, size);
        most = std::max(most, size_of_point(each));
        coarsest_place = std::max(coarsest_place, last_place_of(*each));
        is_uniform = is_uniform && each->point->range == points[0]->point->range &&
                     each->point->unit == points[0]->point->unit;
    }
    least = std::min(least, most);
    is_uniform = is_uniform && (most <= 100 * least || !PrintedUnit(points[0]->point->unit).follows_size());

    const bool as_displayed = std::ranges::all_of(points, is_as_displayed);
    std::vector<ShownResult> shown;
    shown.reserve(points.size());
    for (const auto* each : points) {
        const double size = is_uniform ? most : std::max(least, size_of_point(each));
        const auto unit = PrintedUnit(each->point->unit).suited_to(size);
        const auto error_unit = each->unit == each->point->unit ? unit : PrintedUnit(each->unit);
        // Where rows have prefixes of their own anyway, "24 Ω" reads better than "0.024 kΩ".
        const int place = is_uniform ? coarsest_place : last_place_of(*each) - 1;
        shown.push_back(show_point(*each, unit, error_unit.fine_enough_for(place), as_displayed));
    }

    return shown;
}

ShownResult show_result(const Measurement& measurement) {
    if (measurement.point) return show_points({&measurement})[0];
    const auto value = usable_value(measurement);
    const auto& limits = measurement.limits;
    const bool has_equals = !std::holds_alternative<std::monostate>(limits.equals);
    const double size =
        std::max({std::abs(value.value_or(0)), widest_limit(limits), expanded_or_zero(measurement)});
    PrintedUnit unit(measurement.unit);
    const bool is_plain_size = size >= 0.1 && size < 1e4;
    if (value && !has_equals && !limits.whole_min && !limits.whole_max && !is_plain_size)
        unit = unit.suited_to(size);
    if (value && !has_equals && expanded_or_zero(measurement) > 0) {
        if (size < 0.1) unit = unit.fine_enough_for(last_place_of(measurement));
        const auto printed = printed_digits(measurement, unit);
        auto shown = shown_from(measurement, printed, unit);
        const int place = printed.uncertainty_place;
        const auto finer = unit.fine_enough_for(place + 1);
        shown.uncertainty =
            finer.after(finer.digits(rounded_up_at(expanded_or_zero(measurement), place), place));
        return shown;
    }

    // With no uncertainty to round to, it has the usual six digits.
    auto scaled = measurement;
    scaled.uncertainty.reset();
    if (value) scaled.value = unit.scaled(*value);
    if (limits.min) scaled.limits.min = unit.scaled(*limits.min);
    if (limits.max) scaled.limits.max = unit.scaled(*limits.max);
    const auto plain = show(scaled);
    ShownResult shown{.value = number_in(measurement.value) ? unit.after(plain.value) : plain.value,
                      .limits = plain.limits.empty() ? "" : unit.after(plain.limits),
                      .margin = margin_text(measurement, unit)};
    if (limits.min && limits.max > 0.0 && *limits.min == -*limits.max)
        shown.limits = unit.after("±" + plain.limits.substr(plain.limits.rfind(' ') + 1));
    if (const auto& uncertainty = measurement.uncertainty) {
        shown.uncertainty = unit.after(round_result(0, unit.scaled(uncertainty->expanded)).uncertainty);
        shown.coverage_factor = fmt::format("{:.2f}", uncertainty->coverage_factor);
    }
    return shown;
}

}  // namespace calstation::report
