#pragma once

// A fixture's `wires`: which signal lies on which input, output or channel, and through what transducer.

#include <optional>
#include <string>
#include <vector>

#include "instruments/base/instrument_setup.hpp"

namespace calstation {

/// One named signal on an instrument.
struct Wire {
    /// What it is connected to. These are also its keys in a fixture.
    enum class Terminal { input, output, channel };

    std::string name;
    Terminal terminal = Terminal::input;
    int number = 0;
    std::string unit = "V";
    double at_zero = 0;   ///< the value that 0 V stands for
    double per_volt = 1;  ///< never 0
    std::optional<TomlValue> accuracy;

    double value_at(double volts) const { return at_zero + per_volt * volts; }
    double volts_for(double value) const { return (value - at_zero) / per_volt; }
    /// As "input 3".
    std::string place() const;
    /// The same wire with its scale in another unit; nothing if that has another dimension.
    std::optional<Wire> in_unit(const std::string& wanted) const;
};

std::string to_string(Wire::Terminal terminal);

/// The wires that the fixture names for this instrument.
std::vector<Wire> stated_wires(const InstrumentSetup& setup);

/// Where the shipped procedures' signals lie on an instrument of this kind whose fixture has no `wires`.
std::vector<Wire> usual_wires(const std::string& kind);

}  // namespace calstation
