#pragma once

// The date by which calibrations are due, when the clock may be wrong.

#include <string>

#include "station/store/store.hpp"

namespace calstation {

/// `newest` is the start of the newest run, or empty if there is none.
Store::Today today_after(const std::string& newest);

}  // namespace calstation
