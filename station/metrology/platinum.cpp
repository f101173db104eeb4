#include "station/metrology/platinum.hpp"

#include <cmath>

#include "station/core/error.hpp"
#include "station/core/units.hpp"

namespace calstation {

SensorFunction Platinum::function() const {
    const auto formula = [*this](const Uncertain& t) {
        const auto quadratic = 1 + t * (a + t * b);
        return r0 * (t.value() < 0 ? quadratic + c * (t - 100) * t * t * t : quadratic);
    };
    return {fmt::format("a platinum thermometer of {}", with_unit(format_number(r0.value()), "ohm")), "ohm",
            -200, 850, formula};
}

Uncertain Platinum::temperature(const Uncertain& ohms) const {
    constexpr int places = 21;  // every 50 K
    const auto curve = function();
    for (int place = 0; place <= places; ++place) {
        const double celsius = std::lerp(curve.low, curve.high, static_cast<double>(place) / places);
        if (curve.sensitivity(celsius) > 0) continue;
        fail(Cause::refused,
             "with these coefficients the resistance does not rise at {:.0f} °C; check r0, a, b and c",
             celsius);
    }
    return curve.temperature(ohms);
}

double PlatinumClass::tolerance(double celsius) const {
    Platinum().function().check_range(celsius);
    return offset + share * std::abs(celsius);
}

const std::vector<PlatinumClass>& platinum_classes() {
    static const std::vector<PlatinumClass> all = {
        {"AA", 0.1, 0.0017}, {"A", 0.15, 0.002}, {"B", 0.3, 0.005}, {"C", 0.6, 0.01}};
    return all;
}

}  // namespace calstation
