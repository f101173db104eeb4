#pragma once

#include <functional>
#include <string>

#include "station/metrology/uncertain.hpp"

namespace calstation {

/// How the signal of a temperature sensor depends on its temperature in °C. Both ways carry uncertainty,
/// and refuse what lies outside the range.
struct SensorFunction {
    std::string sensor;  ///< for messages: "a type K thermocouple"
    std::string unit;    ///< of the signal
    double low = 0;      ///< °C
    double high = 0;
    std::function<Uncertain(const Uncertain& celsius)> formula;

    Uncertain signal(const Uncertain& celsius) const;
    /// In `unit` for each kelvin.
    double sensitivity(double celsius) const;
    /// The formula must rise over the whole range.
    Uncertain temperature(const Uncertain& signal) const;
    void check_range(double celsius) const;
};

}  // namespace calstation
