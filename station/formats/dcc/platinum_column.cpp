#include "station/formats/dcc/platinum_column.hpp"

#include <cmath>

#include "station/metrology/platinum.hpp"

namespace calstation {
namespace {

/// The sizes of element differ by a factor of two or more, so a wide band still tells them apart.
bool is_near_platinum_curve(const SensorFunction& curve, double ohms, double celsius) {
    if (!(celsius >= curve.low && celsius <= curve.high)) return false;
    if (!(ohms >= curve.signal(curve.low).value() && ohms <= curve.signal(curve.high).value())) return false;
    const double widest_class = platinum_classes().back().tolerance(celsius);
    return std::abs(curve.temperature(ohms).value() - celsius) <= 2 * widest_class;
}

std::optional<DccColumn> platinum_temperatures(const SensorFunction& curve, const DccColumn& ohms,
                                               const DccColumn& references) {
    auto temperatures = ohms;
    temperatures.unit = "degC";
    for (std::size_t row = 0; row < ohms.cells.size(); ++row) {
        const auto& resistance = ohms.cells[row];
        const double reference = references.cells[row].value;
        if (std::isnan(resistance.value) || std::isnan(reference)) continue;
        if (!is_near_platinum_curve(curve, resistance.value, reference)) return {};
        const double ohms_per_kelvin = curve.sensitivity(reference);
        temperatures.cells[row] = {curve.temperature(resistance.value).value(),
                                   resistance.last_digit / ohms_per_kelvin,
                                   resistance.uncertainty / ohms_per_kelvin, resistance.k};
    }
    return temperatures;
}

}  // namespace

std::optional<PlatinumColumn> on_platinum_curve(const DccColumn& ohms, const DccColumn& references) {
    for (const double size : {100.0, 1000.0, 500.0, 200.0, 50.0, 25.0, 10.0}) {
        const auto temperatures = platinum_temperatures(Platinum{.r0 = size}.function(), ohms, references);
        if (temperatures) return PlatinumColumn{size, *temperatures};
    }
    return {};
}

}  // namespace calstation
