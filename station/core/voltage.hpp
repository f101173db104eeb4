#pragma once

// The units in which files give a voltage.

#include <optional>
#include <string_view>

namespace calstation {

/// The millivolts in one of this unit: 1000 for "V". Nothing if it is no voltage.
std::optional<double> millivolts_per(std::string_view unit);

}  // namespace calstation
