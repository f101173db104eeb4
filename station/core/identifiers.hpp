#pragma once

#include <string>
#include <string_view>

namespace calstation {

/// A random UUID: unique across stations, and told apart by its first few characters.
std::string new_run_id();

std::string sha256(std::string_view bytes);

/// As "2030-01-31T23:59:59.123Z".
std::string utc_now();

/// As "2030-01-31", in UTC.
std::string date_in_days(long days);
std::string host_name();
std::string_view program_version();

}  // namespace calstation
