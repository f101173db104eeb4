#include "station/web/pages/local_day.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <ctime>

#include "station/core/utc.hpp"

namespace calstation::web {
namespace {

std::tm local_fields_of(double time) {
    const auto whole = static_cast<std::time_t>(time);
    std::tm fields{};
    localtime_r(&whole, &fields);
    return fields;
}

}  // namespace

double local_midnight(double time, int days_later) {
    auto fields = local_fields_of(time);
    fields.tm_mday += days_later;
    fields.tm_hour = fields.tm_min = fields.tm_sec = 0;
    fields.tm_isdst = -1;  // summer time may have begun or ended since
    return static_cast<double>(std::mktime(&fields));
}

std::string local_date(double time) {
    const auto fields = local_fields_of(time);
    return fmt::format("{0:%A} {1} {0:%B %Y}", fields, fields.tm_mday);
}

std::string local_time(double time) {
    return fmt::format("{:%Y-%m-%d %H:%M:%S} {}", local_fields_of(time), local_zone(time));
}

std::string local_zone(double time) {
    const auto* zone = local_fields_of(time).tm_zone;
    return zone == nullptr ? "" : zone;
}

std::string time_ago(double seconds) {
    if (seconds < -300) return "its clock is ahead";
    if (seconds < 60) return "just now";
    if (seconds < 2 * 3600) return fmt::format("{} min ago", static_cast<long>(seconds / 60));
    if (seconds < 2 * seconds_in_a_day) return fmt::format("{} h ago", static_cast<long>(seconds / 3600));
    return fmt::format("{} days ago", static_cast<long>(seconds / seconds_in_a_day));
}

}  // namespace calstation::web
