#include <fmt/format.h>

#include <cmath>

#include "station/core/uncertainty.hpp"
#include "station/core/units.hpp"

namespace calstation {

Rounded round_result(double value, double uncertainty, int more) {
    if (!(uncertainty > 1e-30 && uncertainty < 1e30) || !std::isfinite(value))
        return {format_number(value, 12), format_number(uncertainty, 2)};
    // The last bits of arithmetic must not lift 0.25 to 0.26.
    constexpr double noise = 1e-9;
    int place = static_cast<int>(std::floor(std::log10(uncertainty) + noise)) - 1;
    double digits = std::ceil(uncertainty / std::pow(10, place) - noise);
    if (digits == 100) {
        digits = 10;
        ++place;
    }
    const auto at_place = [](double number, int power) {
        const double rounded = std::round(number / std::pow(10, power)) * std::pow(10, power);
        return fmt::format("{:.{}f}", rounded == 0 ? 0 : rounded, std::max(0, -power));
    };
    return {at_place(value, place - more), at_place(digits * std::pow(10, place), place)};
}

}  // namespace calstation
