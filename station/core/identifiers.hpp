#pragma once

// What identifies a run and its sources: ids, digests, dates, the host and the program's version.

#include <string>
#include <string_view>

namespace calstation {

/// A random UUID: unique across stations, and told apart by its first few characters.
std::string new_run_id();

std::string sha256(std::string_view bytes);

/// The time now, as "2030-01-31T23:59:59.123Z".
std::string utc_now();

/// The date in UTC that many days from today, as "2030-01-31".
std::string date_in_days(long days);
/// Whether it is a day of the calendar in that form.
bool is_date(std::string_view text);
std::string host_name();
std::string_view program_version();

}  // namespace calstation
