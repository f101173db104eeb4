#include "station/metrology/sensor_function.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

#include "station/core/error.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// In K. A printed table's first and last values are rounded, and may lie this far beyond the range.
constexpr double rounding_of_tables = 0.05;
/// In K. An end of the range that is given in °F or K is not exact in °C.
constexpr double rounding_of_units = 1e-9;

double slope_of_sensor(const SensorFunction& function, double celsius) {
    static const auto probe = Influence::make({});
    return shared_variance(function.formula({celsius, {{probe, 1}}}), {0, {{probe, 1}}});
}

}  // namespace

void SensorFunction::check_range(double celsius) const {
    if (celsius >= low - rounding_of_units && celsius <= high + rounding_of_units) return;
    fail(Cause::refused, "{} is defined from {} to {} °C, and not at {} °C", sensor, low, high,
         format_number(celsius, 9));
}

Uncertain SensorFunction::signal(const Uncertain& celsius) const {
    check_range(celsius.value());
    return formula(celsius);
}

double SensorFunction::sensitivity(double celsius) const {
    check_range(celsius);
    return slope_of_sensor(*this, celsius);
}

Uncertain SensorFunction::temperature(const Uncertain& signal) const {
    const auto excess = [&](double celsius) { return formula(celsius).value() - signal.value(); };
    const double coldest = low - rounding_of_tables;
    const double hottest = high + rounding_of_tables;
    if (!(excess(coldest) <= 0 && excess(hottest) >= 0)) {
        fail(Cause::refused,
             "{} gives {} to {} from {} to {} °C, and never {}; check the sensor and its leads", sensor,
             format_number(formula(low).value()), with_unit(format_number(formula(high).value()), unit), low,
             high, with_unit(format_number(signal.value()), unit));
    }
    std::uintmax_t iterations = 200;
    const auto is_close = [](double from, double to) { return std::abs(to - from) < 1e-11; };
    const double root =
        boost::math::tools::toms748_solve(excess, coldest, hottest, is_close, iterations).first;
    // Newton's method leaves the root where it is. One step gives it its dependences, and a second their
    // bend.
    const double slope = slope_of_sensor(*this, root);
    const auto straight = root + (signal - formula(root)) / slope;
    return straight + (signal - formula(straight)) / slope;
}

}  // namespace calstation
