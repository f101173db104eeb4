#include "station/core/utc.hpp"

#include <fmt/format.h>

#include <charconv>
#include <chrono>
#include <cmath>

namespace calstation {
namespace {

template <typename Number>
Number part_of_time(std::string_view time, std::size_t first, std::size_t length, Number otherwise) {
    if (first >= time.size()) return otherwise;
    const auto digits = time.substr(first, length);
    std::from_chars(digits.data(), digits.data() + digits.size(), otherwise);
    return otherwise;
}

}  // namespace

double utc_seconds(std::string_view time) {
    const std::chrono::sys_days day = std::chrono::year(part_of_time(time, 0, 4, 1970)) /
                                      part_of_time(time, 5, 2, 1) / part_of_time(time, 8, 2, 1);
    return static_cast<double>(day.time_since_epoch().count()) * seconds_in_a_day +
           3600 * part_of_time(time, 11, 2, 0) + 60 * part_of_time(time, 14, 2, 0) +
           part_of_time(time, 17, 9, 0.0);
}

std::string stored_time(double seconds) {
    using std::chrono::milliseconds;
    const std::chrono::sys_time<milliseconds> time{milliseconds(std::llround(seconds * 1000))};
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(day);
    const std::chrono::hh_mm_ss clock(time - day);
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                       clock.subseconds().count());
}

}  // namespace calstation
