#pragma once

// A run's calibrations, for the unit's firmware. Both refuse a run that did not pass or that has none.

#include <string>

#include "station/core/record.hpp"

namespace calstation::report {

std::string coefficients_json(const Record& record);
std::string c_header(const Record& record);

}  // namespace calstation::report
