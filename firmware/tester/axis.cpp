#include "firmware/tester/axis.hpp"

#include <stdlib.h>

using bus::Command;
using wire::tester::Alarm;

namespace {

constexpr uint32_t flag_error = 1UL << 0;
constexpr uint32_t flag_homing = 1UL << 18;
constexpr uint32_t flag_servo_on = 1UL << 20;
constexpr uint32_t flag_homed = 1UL << 25;
constexpr uint32_t flag_moving = 1UL << 27;

constexpr uint8_t tries = 3;
constexpr int32_t position_tolerance = 50;  // pulses

constexpr Trouble well = {Alarm::none, 0};

bool unheard(uint8_t status) {
    return status == bus::no_reply || status == bus::bad_crc;
}

}  // namespace

/// Asks again if the request or its reply is lost, so it is only for commands that are harmless to repeat.
bus::Reply Axis::insist(Command command, const void* data, uint8_t size) const {
    bus::Reply reply{bus::no_reply, 0};
    for (uint8_t i = 0; i < tries && unheard(reply.status); ++i) reply = bus::ask(id_, command, data, size);
    return reply;
}

Trouble Axis::diagnose(uint8_t status) const {
    if (status == bus::accepted) return well;
    if (unheard(status)) return {Alarm::drive_silent, 0};
    const auto type = insist(Command::alarm_type);
    if (type.status == bus::accepted && type.value != 0)
        return {Alarm::drive_alarm, static_cast<uint8_t>(type.value)};
    return {Alarm::drive_refused, status};
}

Trouble Axis::switch_on() {
    failed_updates_ = failed_polls_ = 0;
    insist(Command::reset_alarm);  // if this does not take, the next command says so
    const uint8_t on = 1;
    return diagnose(insist(Command::servo, &on, 1).status);
}

void Axis::switch_off() const {
    const uint8_t off = 0;
    insist(Command::servo, &off, 1);
}

Trouble Axis::begin_homing() {
    target_ = 0;
    speed_ = 0;
    flags_ = flag_homing;
    return diagnose(bus::ask(id_, Command::home).status);
}

uint8_t Axis::retarget(int32_t target, uint32_t speed) {
    uint8_t status = bus::ask(id_, Command::override_position, &target, sizeof target).status;
    if (status == bus::motion_refused) {  // at rest, or stopped because the target lay behind it
        const uint32_t move[] = {static_cast<uint32_t>(target), speed};
        status = bus::ask(id_, Command::move, move, sizeof move).status;
        if (status == bus::accepted) speed_ = speed;
    } else if (status == bus::accepted && (speed_ < speed - speed / 16 || speed_ > speed + speed / 16)) {
        status = bus::ask(id_, Command::override_speed, &speed, sizeof speed).status;
        if (status == bus::motion_refused) status = bus::accepted;  // it has arrived already
        if (status == bus::accepted) speed_ = speed;
    }
    return status;
}

Trouble Axis::follow(uint16_t position, uint16_t& missed) {
    const int32_t target = position * wire::tester::pulses_per_unit(id_);  // at most 50,000: fits 16 bits
    if (target == target_ && failed_updates_ == 0) return well;

    // A little faster than the step needs, and never under half the last speed: a carriage that is
    // still catching up after a large step must not be left to crawl the rest of the way.
    uint32_t speed = static_cast<uint32_t>(labs(target - target_)) * 64;
    if (speed < speed_ / 2) speed = speed_ / 2;
    if (speed < 64) speed = 64;
    if (speed > wire::tester::top_speed) speed = wire::tester::top_speed;

    // A failed command is not sent again: the next tick brings a newer absolute target.
    const uint8_t status = retarget(target, speed);
    if (status == bus::accepted) {
        target_ = target;
        failed_updates_ = 0;
        return well;
    }
    ++missed;
    return ++failed_updates_ < tries ? well : diagnose(status);
}

Trouble Axis::poll() {
    const auto reply = bus::ask(id_, Command::axis_status);
    if (reply.status != bus::accepted) {
        flags_ |= flag_moving;  // with no reply, it must be taken to be moving
        return ++failed_polls_ < tries ? well : diagnose(reply.status);
    }
    failed_polls_ = 0;
    flags_ = reply.value;
    const bool healthy = (flags_ & flag_error) == 0 && (flags_ & flag_servo_on) != 0;
    return healthy ? well : diagnose(bus::motion_refused);
}

bool Axis::is_homed() const {
    return (flags_ & (flag_homed | flag_homing | flag_moving)) == flag_homed;
}

bool Axis::is_moving() const {
    return (flags_ & flag_moving) != 0;
}

Trouble Axis::confirm_position() {
    const auto reply = insist(Command::actual_position);
    if (reply.status != bus::accepted) return diagnose(reply.status);
    const bool there = labs(static_cast<int32_t>(reply.value) - target_) <= position_tolerance;
    return there ? well : Trouble{Alarm::position_lost, 0};
}
