#pragma once

// The list of the kinds of instrument.

#include <string>
#include <vector>

#include "instruments/kinds/kind.hpp"

namespace calstation {

/// In the order of their names.
const std::vector<InstrumentKind>& instrument_kinds();

/// The methods that an instrument of any kind has: a procedure's own SCPI commands.
std::vector<Method> raw_scpi_methods();

/// The unit in which a gauge of this kind must read; empty if the kind sets none.
std::string unit_of_kind(const std::string& kind);
bool is_of_kind(const Instrument& instrument, const std::string& kind);

}  // namespace calstation
