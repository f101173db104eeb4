#pragma once

// Stored times as numbers, and back.

#include <string>
#include <string_view>

namespace calstation {

constexpr double seconds_in_a_day = 86400;

/// Seconds since 1970 of "2030-01-31T23:59:59.123Z", or of any start of that down to "2030-01".
double utc_seconds(std::string_view time);
/// As "2030-01-31T23:59:59.123Z".
std::string stored_time(double seconds);

}  // namespace calstation
