#pragma once

// Days and times as the server's own clock has them. Times are in seconds since 1970.

#include <string>

namespace calstation::web {

/// The local midnight at which the day of that time began, or a day so many later.
double local_midnight(double time, int days_later = 0);
/// "Thursday 31 January 2030".
std::string local_date(double time);
/// "2030-01-31 23:59:59 CET".
std::string local_time(double time);
/// "CET".
std::string local_zone(double time);
/// "just now", "12 min ago", "3 h ago" or "2 days ago".
std::string time_ago(double seconds);

}  // namespace calstation::web
