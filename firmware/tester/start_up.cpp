#include "firmware/tester/start_up.hpp"

#include "firmware/tester/axis.hpp"
#include "firmware/tester/state.hpp"

using bus::Command;
using state::all_is_well;
using namespace wire::tester;

namespace {

constexpr uint16_t release_ticks = tick_rate;
constexpr uint16_t servo_on_ticks = 3 * tick_rate;
constexpr uint16_t emergency_stop_ticks = tick_rate / 4;
constexpr uint16_t homing_ticks = 30 * tick_rate;
constexpr uint16_t settling_ticks = 6;

/// Does `step`, which returns its trouble, with one drive after another.
template <typename Step>
bool with_each_drive(Step step) {
    for (uint8_t axis = 0; axis < axis_count; ++axis) {
        if (!all_is_well(axis, step(drives[axis], axis))) return false;
    }
    return true;
}

bool wait_ticks(uint16_t count) {
    while (count-- > 0 && state::begin_next_tick()) continue;
    return state::goes_on();
}

/// Polls each drive until those of its flags that are in `mask` are `wanted`. After `patience` ticks in all,
/// that is the trouble `otherwise`.
bool await_flags(uint32_t mask, uint32_t wanted, uint16_t patience, Trouble otherwise) {
    for (uint8_t axis = 0; axis < axis_count;) {
        if (!state::begin_next_tick() || !all_is_well(axis, drives[axis].read_flags())) return false;
        if ((drives[axis].report().flags & mask) == wanted) {
            ++axis;
        } else if (patience-- == 0) {
            return all_is_well(axis, otherwise);
        }
    }
    return true;
}

/// All are probed before any is missed, so that the host can tell a dead bus from a dead drive.
bool find_drives() {
    for (uint8_t axis = 0; axis < axis_count; ++axis) {
        drives[axis].find(Drive::otherwise);
        if (!all_is_well(axis, no_trouble)) return false;
    }
    return with_each_drive([](Drive& drive, uint8_t) {
        return drive.is_found() ? no_trouble : Trouble{Alarm::drive_silent, 0};
    });
}

bool switch_servos(bool on) {
    return with_each_drive([on](Drive& drive, uint8_t) { return drive.switch_servo(on); });
}

/// No document says whether an emergency stop drops the servo, or needs a reset. This is right either way.
bool switch_on() {
    if (!switch_servos(false)) return false;
    bus::permit_motion(true);
    const auto reset_alarm = [](Drive& drive, uint8_t) {
        drive.insist(Command::reset_alarm);  // if this does not take, the flags say so
        return no_trouble;
    };
    return wait_ticks(settling_ticks) && with_each_drive(reset_alarm) &&
           await_flags(flag::emergency_stop, 0, release_ticks, {Alarm::stop_input_held, 0}) &&
           switch_servos(true) &&
           await_flags(flag::servo_on, flag::servo_on, servo_on_ticks, {Alarm::servo_not_on, 0});
}

/// Sets the carriages creeping, and drops the permit line with not a word on the bus. One that fails to stop
/// has gone about 200 pulses when the alarm stops it.
bool prove_emergency_stop() {
    const auto creep = [](Drive& drive, uint8_t) {
        const uint32_t distance_and_speed[] = {1000, 400};
        const auto reply =
            drive.ask(Command::move_by, Drive::otherwise, distance_and_speed, sizeof distance_and_speed);
        return drive.diagnose(reply.status);
    };
    if (!with_each_drive(creep) ||
        !await_flags(flag::moving, flag::moving, settling_ticks, {Alarm::drive_refused, bus::motion_refused}))
        return false;
    bus::permit_motion(false);
    return await_flags(flag::emergency_stop | flag::moving, flag::emergency_stop, emergency_stop_ticks,
                       {Alarm::stop_input_ignored, 0});
}

bool home() {
    const auto begin = [](Drive& drive, uint8_t) {
        return drive.diagnose(drive.ask(Command::home, Drive::otherwise).status);
    };
    const auto confirm = [](Drive&, uint8_t axis) {
        axes[axis].rest_at_home();
        const auto trouble = axes[axis].confirm_position();
        return trouble.alarm == Alarm::position_lost ? Trouble{Alarm::home_not_zero, 0} : trouble;
    };
    return with_each_drive(begin) && wait_ticks(settling_ticks) &&
           await_flags(flag::homed | flag::homing | flag::moving, flag::homed, homing_ticks,
                       {Alarm::homing_failed, 0}) &&
           wait_ticks(settling_ticks) && with_each_drive(confirm);
}

}  // namespace

bool start_up(const DriveSettings& settings) {
    const auto set_parameters = [&settings](Drive& drive, uint8_t axis) {
        return drive.set_parameters(settings.direction[axis]);
    };
    return find_drives() && switch_servos(false) && with_each_drive(set_parameters) && switch_on() &&
           prove_emergency_stop() && switch_on() && home();
}
