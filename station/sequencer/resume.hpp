#pragma once

// Decides what a resumed run may keep from the run that was cut short.

#include <map>

#include "station/sequencer/plan.hpp"

namespace calstation {

/// The steps, by their place, that a new run takes over from one that was cut short: those of each part
/// that it finished. Refuses a run of anything but the same procedure, parameters, unit and fixture.
std::map<std::size_t, Step> steps_to_carry(const Plan& plan, const RunHeader& header, const Record& earlier);

}  // namespace calstation
