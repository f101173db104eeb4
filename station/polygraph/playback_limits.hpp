#pragma once

// What the tester cannot play.

#include <string>

#include "station/core/recording.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {

/// Why a tester with these limits cannot play a signal, with what to do about it; empty if it can.
std::string playback_obstacle(const Recording& signal, const chart::Ranges& travel);

}  // namespace calstation
