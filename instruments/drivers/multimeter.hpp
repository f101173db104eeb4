#pragma once

#include <optional>

#include "instruments/drivers/instrument.hpp"

namespace calstation {

class Multimeter : public Instrument {
public:
    enum class Mode { dc_volts, ac_volts, resistance, resistance_4w };

    struct Configuration {
        Mode mode = Mode::dc_volts;
        std::optional<double> range;  ///< the largest value expected; automatic if absent
        double nplc = 10;             ///< mains cycles to integrate over
    };

    virtual void configure(const Configuration& configuration) = 0;

    /// A new reading in volts or ohms; ±9.9E37 on overload.
    virtual double read() = 0;
};

}  // namespace calstation
