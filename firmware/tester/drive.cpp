#include "firmware/tester/drive.hpp"

using bus::Command;
using namespace wire::tester;

Drive drives[axis_count] = {Drive(0), Drive(1), Drive(2)};

namespace {

constexpr uint8_t tries = 3;

bool unheard(uint8_t status) {
    return status == bus::no_reply || status == bus::bad_crc;
}

bool answers(const bus::Request& probe, uint8_t patience) {
    const auto reply = bus::ask(probe, patience);
    return reply.status == bus::accepted && reply.size == 4;
}

/// The others may write to the drive's memory or power its motor, and are not sent in playback.
bool is_answered_at_once(Command command) {
    return command == Command::axis_status || command == Command::actual_position ||
           command == Command::move || command == Command::move_by;
}

}  // namespace

bool Drive::find(Patience patience) {
    report_ = {};
    for (uint8_t i = 0; i < tries && !is_found(); ++i) {
        if (answers(bus::version_6_probe(id_), patience)) {
            report_.frame_version = 6;
        } else if (answers(bus::version_8_probe(id_), patience)) {
            report_.frame_version = 8;
        }
    }
    return is_found();
}

bus::Reply Drive::ask(Command command, Patience patience, const void* data, uint8_t size) {
    if (++sync_ == wire::escape) ++sync_;  // which would be sent twice
    const auto reply = bus::ask({id_, report_.frame_version, sync_, command, data, size}, patience);
    if (!unheard(reply.status) && is_answered_at_once(command) && reply.delay > reply_delay())
        report_.reply_delay_us = static_cast<uint32_t>(reply.delay) / 2;
    return reply;
}

bus::Reply Drive::insist(Command command, const void* data, uint8_t size) {
    bus::Reply reply = {bus::no_reply, 0, 0, 0};
    for (uint8_t i = 0; i < tries && unheard(reply.status); ++i) reply = ask(command, otherwise, data, size);
    return reply;
}

Trouble Drive::diagnose(uint8_t status) {
    if (status == bus::accepted) return no_trouble;
    if (unheard(status)) return {Alarm::drive_silent, 0};
    const auto type = insist(Command::alarm_type);
    if (type.status == bus::accepted && type.value != 0)
        return {Alarm::drive_alarm, static_cast<uint8_t>(type.value)};
    return {Alarm::drive_refused, status};
}

Trouble Drive::switch_servo(bool on) {
    const uint8_t data = on ? 1 : 0;
    return diagnose(insist(Command::servo, &data, 1).status);
}

void Drive::switch_off() {
    if (!is_found() && !find(in_stopping)) return;
    const uint8_t off = 0;
    for (uint8_t i = 0; i < tries && unheard(ask(Command::servo, in_stopping, &off, 1).status); ++i) continue;
    const auto reply = ask(Command::axis_status, in_stopping);
    if (reply.status == bus::accepted) report_.flags = reply.value;
}

Trouble Drive::poll() {
    if (const auto trouble = read_flags()) return trouble;
    return has(flag::servo_on) && !has(flag::emergency_stop) ? no_trouble : diagnose(bus::motion_refused);
}

Trouble Drive::read_flags() {
    const auto reply = insist(Command::axis_status);
    if (reply.status != bus::accepted) return diagnose(reply.status);
    report_.flags = reply.value;
    return has(flag::error) ? diagnose(bus::motion_refused) : no_trouble;
}

Trouble Drive::read_parameter(Command command, uint8_t number, int32_t& value) {
    const auto reply = insist(command, &number, 1);
    if (unheard(reply.status)) return {Alarm::drive_silent, 0};
    value = static_cast<int32_t>(reply.value);
    return reply.status == bus::accepted && reply.size == 4 ? no_trouble : Trouble{Alarm::parameter, number};
}

Trouble Drive::set_parameter(uint8_t number, int32_t value, int32_t& found) {
    if (const auto trouble = read_parameter(Command::parameter, number, found)) return trouble;
    if (found == value) return no_trouble;
    uint8_t data[1 + sizeof value] = {number};
    memcpy(data + 1, &value, sizeof value);
    insist(Command::set_parameter, data, sizeof data);  // whatever it replies, only reading it back counts
    int32_t confirmed = 0;
    if (const auto trouble = read_parameter(Command::parameter, number, confirmed)) return trouble;
    return confirmed == value ? no_trouble : Trouble{Alarm::parameter, number};
}

Trouble Drive::set_parameters(Direction direction) {
    int32_t found = 0;
    for (uint8_t i = 0; i < parameter_count; ++i) {
        const auto trouble = set_parameter(parameters[i].number, parameters[i].value, found);
        report_.found[i] = found;
        if (trouble) return trouble;
        report_.confirmed = i + 1;
    }
    int32_t wanted = static_cast<uint8_t>(direction);
    if (direction == Direction::as_saved) {
        if (const auto trouble = read_parameter(Command::saved_parameter, direction_parameter, wanted))
            return trouble;
    }
    if (const auto trouble = set_parameter(direction_parameter, wanted, found)) return trouble;
    report_.direction = static_cast<Direction>(wanted);
    report_.confirmed = parameter_count + 1;
    return no_trouble;
}
