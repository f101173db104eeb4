#include "firmware/tester/player.hpp"

#include <avr/interrupt.h>

#include "firmware/common/board.hpp"
#include "firmware/tester/ladder.hpp"
#include "firmware/tester/playback.hpp"
#include "firmware/tester/start_up.hpp"
#include "firmware/tester/state.hpp"

using state::now;
using wire::Result;
using namespace wire::tester;

namespace player {
namespace {

constexpr uint8_t braking_ticks = 3;

DriveSettings settings = {{Direction::as_saved, Direction::as_saved, Direction::as_saved},
                          usual_servo_lag_ms};

void watch_drives() {
    for (uint8_t axis = 0; state::begin_next_tick(); axis = (axis + 1) % axis_count)
        state::all_is_well(axis, drives[axis].poll());
}

void brake() {
    // The broadcast has no reply, so it is simply said several times.
    for (uint8_t tick = 0; tick < braking_ticks; ++tick) {
        bus::stop_all();
        state::begin_next_tick();
    }
    // The permit line is dropped first, since it works even if the bus does not.
    bus::permit_motion(false);
    for (Drive& drive : drives) drive.switch_off();
    state::enter(State::off);
}

}  // namespace

void start() {
    ticks::start();
    if (board::was_reset_by_watchdog()) now.alarm = Alarm::watchdog;
    state::enter(State::stopping);  // the drives were not reset with us, and may be moving
}

void run() {
    state::begin_work();
    switch (now.state) {
        case State::off:
            while (state::begin_next_tick()) continue;
            break;
        case State::homing:
            if (start_up(settings)) state::enter(State::ready);
            break;
        case State::ready: watch_drives(); break;
        case State::playing:
            if (playback::play(settings.servo_lag_ms)) state::enter(State::ready);
            break;
        case State::stopping: brake(); break;
    }
}

Result configure(const DriveSettings& wanted) {
    if (now.state != State::off) return Result::wrong_state;
    for (const Direction direction : wanted.direction) {
        if (direction > Direction::as_saved) return Result::out_of_range;
    }
    if (wanted.servo_lag_ms > longest_servo_lag_ms) return Result::out_of_range;
    settings = wanted;
    return Result::ok;
}

Result enable(const Travel& limits) {
    if (now.state != State::off) return Result::wrong_state;
    for (uint8_t axis = 0; axis < axis_count; ++axis) {
        if (limits.max[axis] > full_scale) return Result::out_of_range;
    }
    playback::begin_at_home(limits);
    now = {};
    state::enter(State::homing);
    return Result::ok;
}

Result set_ladder(uint16_t code) {
    if (now.state == State::playing) return Result::wrong_state;
    cli();
    ladder::write(code);
    sei();
    return Result::ok;
}

}  // namespace player
