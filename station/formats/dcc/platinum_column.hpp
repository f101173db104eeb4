#pragma once

#include <optional>

#include "station/formats/dcc/dcc_column.hpp"

namespace calstation {

/// What a readout would show for a thermometer's resistances, if it were set to the curve of IEC 60751.
struct PlatinumColumn {
    double nominal_ohms = 0;  ///< at 0 °C
    DccColumn temperatures;   ///< °C, with the uncertainty of each resistance in K
};

/// Nothing unless a usual size of element puts every resistance near its reference temperature in °C.
std::optional<PlatinumColumn> on_platinum_curve(const DccColumn& ohms, const DccColumn& references);

}  // namespace calstation
