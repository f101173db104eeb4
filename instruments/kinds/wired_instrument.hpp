#pragma once

// What the kinds share whose signals a fixture names in `wires`.

#include <map>
#include <string>
#include <vector>

#include "instruments/base/wire.hpp"
#include "instruments/kinds/kind.hpp"
#include "instruments/kinds/stated_error.hpp"
#include "station/core/recording.hpp"

namespace calstation {

/// An instrument whose inputs, outputs or channels a procedure can reach by the names of their signals.
class WiredInstrument : public Instrument {
public:
    /// `kind` selects the usual wires; `terminals` are those that it has.
    WiredInstrument(const DriverContext& context, std::string kind,
                    const std::vector<Wire::Terminal>& terminals);

    /// With its scale in `unit`, unless that is empty. A usual wire is remarked beside the verdict.
    Wire wire(const std::string& name, const std::string& unit = "") const;
    /// The same, if it lies on that sort of terminal.
    Wire wire_on(Wire::Terminal terminal, const std::string& name, const std::string& unit = "") const;
    /// The mean of values from a wire, with their scatter and the wire's accuracy.
    Uncertain reading_on(const std::string& name, const std::vector<double>& values, const std::string& unit);

    const DriverContext& context() const { return context_; }

private:
    DriverContext context_;
    std::string kind_;
    std::vector<Wire> stated_;
    std::map<std::string, StatedError> errors_;  ///< by wire
};

/// A kind's own methods, followed by those of a `WiredInstrument`.
std::vector<Method> with_wire_methods(std::vector<Method> own);

/// Sorts wires by their terminals' numbers, and refuses two on one terminal.
void sort_wires_of_one_record(const DriverContext& context, std::vector<Wire>& wires);
/// Turns each channel from volts into the unit of its wire.
void scale_channels(Recording& recording, const std::vector<Wire>& wires);

}  // namespace calstation
