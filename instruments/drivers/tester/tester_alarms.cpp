#include "instruments/drivers/tester/tester_alarms.hpp"

#include <fmt/format.h>

#include "station/polygraph/chart.hpp"

namespace calstation {
namespace {

using wire::tester::Alarm;

std::string meaning(Alarm alarm, std::string_view axis, unsigned detail) {
    switch (alarm) {
        case Alarm::host_silent:
            return "the board heard nothing for 1 s and stopped; check the USB cable and the load on this "
                   "computer";
        case Alarm::drive_silent:
            return fmt::format("the {} drive does not answer; check its power, its id and the RS-485 wiring",
                               axis);
        case Alarm::drive_alarm:
            return fmt::format(
                "the {} drive reports its alarm type {}; look for a jam, and see the drive's manual", axis,
                detail);
        case Alarm::drive_refused:
            return fmt::format(
                "the {} drive refuses with status 0x{:02X}; check the emergency stop and the permit line",
                axis, detail);
        case Alarm::bus_overrun:
            return "the drives took longer than one sample to answer; check the RS-485 wiring and "
                   "termination";
        case Alarm::travel_limit: return fmt::format("a {} sample lies beyond the travel limit", axis);
        case Alarm::speed_limit: return fmt::format("a {} step is faster than the motor can follow", axis);
        case Alarm::homing_failed:
            return fmt::format("the {} carriage found no home in 30 s; check its origin sensor", axis);
        case Alarm::watchdog: return "the firmware hung and was restarted by its watchdog";
        case Alarm::position_lost:
            return fmt::format("the {} carriage did not reach its last target; look for a jam", axis);
        default: return "unknown to this version";
    }
}

}  // namespace

std::string describe_alarm(const wire::tester::Status& status) {
    const auto axis = chart::channels[status.alarm_axis % wire::tester::axis_count];
    return fmt::format("alarm {}: {}", static_cast<int>(status.alarm),
                       meaning(status.alarm, axis, status.alarm_detail));
}

}  // namespace calstation
