#pragma once

// The eight letter-designated thermocouples of ITS-90.

#include <array>
#include <string>
#include <vector>

#include "station/metrology/sensor_function.hpp"

namespace calstation {

/// One type of thermocouple. Temperatures are in °C, and voltages in mV.
struct Thermocouple {
    /// Over one part of the range, E = Σ c_i·t^i + a0·exp(a1·(t − a2)²). Only type K has the last term.
    struct Piece {
        double from;
        double to;
        std::vector<double> coefficients;
        std::array<double, 3> exponential{};
    };

    std::string name;  ///< its letter
    std::vector<Piece> pieces;

    /// With the cold junction at 0 °C.
    SensorFunction function() const;
    Uncertain emf(const Uncertain& celsius, const Uncertain& junction = 0) const;
    Uncertain temperature(const Uncertain& millivolts, const Uncertain& junction = 0) const;
};

/// B, E, J, K, N, R, S and T.
const std::vector<Thermocouple>& thermocouples();

}  // namespace calstation
