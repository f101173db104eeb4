#include "station/metrology/thermocouple.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/metrology/curve.hpp"

namespace calstation {
namespace {

/// In °C. The voltage of type B falls until 21 °C and is back at zero at 42 °C, so below that it has two
/// temperatures.
constexpr double coldest_of_type_b = 50;

Uncertain emf_on_piece(const Thermocouple::Piece& piece, const Uncertain& celsius) {
    const std::vector<Uncertain> coefficients(piece.coefficients.begin(), piece.coefficients.end());
    auto sum = shape_of("poly")(celsius, coefficients);
    const auto [size, rate, middle] = piece.exponential;
    if (size == 0) return sum;
    return sum + size * exp(rate * (celsius - middle) * (celsius - middle));
}

}  // namespace

SensorFunction Thermocouple::function() const {
    const auto formula = [this](const Uncertain& celsius) {
        const auto holds = [&](const Piece& piece) { return celsius.value() <= piece.to; };
        return emf_on_piece(*std::find_if(pieces.begin(), pieces.end() - 1, holds), celsius);
    };
    return {fmt::format("a type {} thermocouple", name), "mV", pieces.front().from, pieces.back().to,
            formula};
}

Uncertain Thermocouple::emf(const Uncertain& celsius, const Uncertain& junction) const {
    const auto curve = function();
    return curve.signal(celsius) - curve.signal(junction);
}

Uncertain Thermocouple::temperature(const Uncertain& millivolts, const Uncertain& junction) const {
    auto curve = function();
    const auto from_ice_point = millivolts + curve.signal(junction);
    if (name == "B") {
        curve.low = coldest_of_type_b;
        if (from_ice_point.value() < curve.formula(curve.low).value() - 1e-12) {
            fail(Cause::refused,
                 "a type B thermocouple tells no temperature below {} °C, since its voltage falls before it "
                 "rises; {} mV is too little",
                 curve.low, format_number(millivolts.value()));
        }
    }
    if (junction.value() != 0) curve.sensor += ", referred to a junction at 0 °C,";
    return curve.temperature(from_ice_point);
}

}  // namespace calstation
