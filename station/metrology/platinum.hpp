#pragma once

// Industrial platinum resistance thermometers, with the figures of IEC 60751.

#include <string>
#include <vector>

#include "station/metrology/sensor_function.hpp"

namespace calstation {

/// The coefficients of Callendar and Van Dusen: R = R0·[1 + A·t + B·t² + C·(t − 100)·t³], with C only below
/// 0 °C. Unless they are changed, they are those of a Pt100.
struct Platinum {
    Uncertain r0 = 100;
    Uncertain a = 3.9083e-3;
    Uncertain b = -5.775e-7;
    Uncertain c = -4.183e-12;

    /// In ohms, from −200 to 850 °C.
    SensorFunction function() const;
    /// Refuses coefficients with which one resistance could mean two temperatures.
    Uncertain temperature(const Uncertain& ohms) const;
};

/// A class of tolerance: ±(`offset` + `share`·|t|) in K.
struct PlatinumClass {
    std::string name;
    double offset;
    double share;

    double tolerance(double celsius) const;
};

const std::vector<PlatinumClass>& platinum_classes();

}  // namespace calstation
