#include "instruments/drivers/tester/tester_alarms.hpp"

#include <fmt/format.h>

#include <map>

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
            return fmt::format(
                "the {} drive does not answer in time; check its power, its id, its baud rate and the RS-485 "
                "wiring",
                axis);
        case Alarm::drive_alarm:
            return fmt::format(
                "the {} drive reports its alarm type {}; look for a jam, a wrong `direction` or a dead "
                "origin sensor, and see the drive's manual",
                axis, detail);
        case Alarm::drive_refused:
            return fmt::format(
                "the {} drive refuses with status 0x{:02X}; check the emergency stop and the permit line",
                axis, detail);
        case Alarm::bus_overrun:
            return "the drives answer too slowly to be played; they may take 3 ms. Check the RS-485 wiring "
                   "and termination";
        case Alarm::travel_limit: return fmt::format("a {} sample lies beyond the travel limit", axis);
        case Alarm::speed_limit: return fmt::format("a {} step is faster than the motor can follow", axis);
        case Alarm::homing_failed:
            return fmt::format(
                "the {} carriage found no home in 30 s; check its origin sensor and the drive's parameters "
                "20 and 21",
                axis);
        case Alarm::watchdog: return "the firmware hung and was restarted by its watchdog";
        case Alarm::position_lost:
            return fmt::format("the {} carriage did not reach its last target; look for a jam", axis);
        case Alarm::parameter:
            return fmt::format(
                "the {} drive does not take its {}; set that with the maker's program, as the manual's page "
                "on building the bench says",
                axis, parameter_name(detail));
        case Alarm::stop_input_ignored:
            return fmt::format(
                "the {} drive did not stop when the permit line fell; check the wire from D22 and the "
                "optocoupler for a short, and that the drive's emergency-stop input is assigned",
                axis);
        case Alarm::stop_input_held:
            return fmt::format(
                "the {} drive shows an emergency stop while the permit line is high; release the stop "
                "button, and check that input's level and the wire from D22",
                axis);
        case Alarm::servo_not_on:
            return fmt::format(
                "the {} drive's servo did not come on in 3 s; check its motor power and its motor's cables",
                axis);
        case Alarm::home_not_zero:
            return fmt::format("the {} drive does not count from 0 at home; set its parameter 23 to 0", axis);
        default: return "unknown to this version";
    }
}

}  // namespace

std::string parameter_name(unsigned number) {
    static const std::map<unsigned, std::string> names = {
        {0, "resolution"},        {1, "top speed"},      {2, "start speed"}, {3, "acceleration time"},
        {4, "deceleration time"}, {5, "speed override"}, {28, "direction"}};
    const auto found = names.find(number);
    return fmt::format("{} (parameter {})", found == names.end() ? "setting" : found->second, number);
}

std::string describe_alarm(const wire::tester::Status& status) {
    const auto axis = chart::channels[status.alarm_axis % wire::tester::axis_count];
    return fmt::format("alarm {}: {}", static_cast<int>(status.alarm),
                       meaning(status.alarm, axis, status.alarm_detail));
}

}  // namespace calstation
