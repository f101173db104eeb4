#include "firmware/tester/player.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>

#include "firmware/common/board.hpp"
#include "firmware/common/frame.hpp"
#include "firmware/common/host_port.hpp"
#include "firmware/tester/axis.hpp"
#include "firmware/tester/ladder.hpp"

namespace player {
namespace {

using namespace wire::tester;
using wire::Result;

constexpr uint16_t counts_per_tick = F_CPU / 8 / tick_rate;
constexpr uint16_t counts_for_a_poll = 6000;  // 3 ms: 21 bytes, the drive's delay, and a margin
constexpr uint8_t power_up_ticks = 12;
constexpr uint8_t braking_ticks = 3;
constexpr uint16_t homing_ticks = 30 * tick_rate;
constexpr uint8_t arrival_ticks = tick_rate;
constexpr uint8_t reminder_ticks = 6;
constexpr uint8_t beacon_ticks = 30;

Axis axes[axis_count] = {Axis(0), Axis(1), Axis(2)};
Status now = {};
Travel travel = {};
uint16_t ticks_in_state = 0;
uint8_t axis_in_turn = 0;  // to poll, or to wait for

Sample ring[ring_size];
uint8_t ring_read = 0;
uint8_t ring_write = 0;
uint8_t ring_count = 0;
uint32_t total = 0;
Sample last_received = {};
Sample last_played = {};

bool news = false;
uint8_t ticks_since_notice = 0;

volatile bool tick_due = false;
// The motors take a tick to reach a sample, so the ladder gets its share of it on the next one.
volatile bool ladder_due = false;
volatile uint16_t ladder_code = 0;

void enter(State state) {
    now.state = state;
    ticks_in_state = 0;
    axis_in_turn = 0;
    news = true;
}

void raise(Alarm alarm, uint8_t axis = 0, uint8_t detail = 0) {
    if (now.alarm == Alarm::none) {  // only the first alarm is kept: it is the cause
        now.alarm = alarm;
        now.alarm_axis = axis;
        now.alarm_detail = detail;
    }
    stop();
}

bool all_is_well(uint8_t axis, Trouble trouble) {
    if (trouble) raise(trouble.alarm, axis, trouble.detail);
    return now.state != State::stopping;
}

uint8_t wanted() {
    if (now.state != State::playing) return 0;
    const uint32_t missing = total - now.received;
    const uint8_t burst = missing < burst_size ? missing : burst_size;
    return ring_size - ring_count >= burst ? burst : 0;
}

void poll_next() {
    const uint8_t axis = axis_in_turn;
    axis_in_turn = axis + 1 == axis_count ? 0 : axis + 1;
    all_is_well(axis, axes[axis].poll());
}

void home() {
    const uint16_t tick = ticks_in_state;
    if (tick == 1) bus::permit_motion(true);
    if (tick <= power_up_ticks) return;
    const uint16_t stage = tick - power_up_ticks - 1;
    if (stage < axis_count) {
        all_is_well(stage, axes[stage].switch_on());
    } else if (stage < power_up_ticks) {
        return;  // the servo loops settle
    } else if (stage < power_up_ticks + axis_count) {
        all_is_well(stage - power_up_ticks, axes[stage - power_up_ticks].begin_homing());
    } else if (tick > homing_ticks) {
        raise(Alarm::homing_failed, axis_in_turn);
    } else if (all_is_well(axis_in_turn, axes[axis_in_turn].poll()) && axes[axis_in_turn].is_homed() &&
               ++axis_in_turn == axis_count) {
        last_received = last_played = {};
        enter(State::ready);
    }
}

bool follow() {
    uint16_t missed = now.missed_updates;
    bool going = true;
    for (uint8_t axis = 0; going && axis < axis_count; ++axis) {
        going = all_is_well(axis, axes[axis].follow(last_played.position[axis], missed));
    }
    now.missed_updates = missed;
    return going;
}

/// A playback is over only when every carriage has been seen at its last target.
void arrive() {
    Axis& axis = axes[axis_in_turn];
    if (ticks_in_state > arrival_ticks) {
        raise(Alarm::position_lost, axis_in_turn);
    } else if (follow() && all_is_well(axis_in_turn, axis.poll()) && !axis.is_moving() &&
               all_is_well(axis_in_turn, axis.confirm_position()) && ++axis_in_turn == axis_count) {
        enter(State::ready);
    }
}

void play() {
    if (now.played == total) return arrive();
    if (now.played == 0 && wanted() != 0) return poll_next();  // the ring is still filling
    if (ring_count == 0) {
        ++now.underruns;
        return poll_next();
    }
    const uint8_t was_wanted = wanted();
    last_played = ring[ring_read];
    if (++ring_read == ring_size) ring_read = 0;
    --ring_count;
    ++now.played;
    now.played_crc = wire::crc_of(&last_played, sizeof last_played, now.played_crc);
    ladder_code = last_played.ladder;
    ladder_due = true;
    if (was_wanted == 0 && wanted() != 0) news = true;

    if (!follow()) return;
    if (tick_due) return raise(Alarm::bus_overrun);
    if (now.played == total) {
        ticks_in_state = 0;
        axis_in_turn = 0;
    } else if (TCNT1 < counts_per_tick - counts_for_a_poll) {
        poll_next();  // a drive that moves needs no poll to be heard: it refuses its next target
    }
}

void brake() {
    if (ticks_in_state <= braking_ticks) {
        bus::stop_all();  // has no reply, so it is simply said each time
        return;
    }
    // The permit line is dropped first, since it works even if the bus does not.
    bus::permit_motion(false);
    for (const Axis& axis : axes) axis.switch_off();
    enter(State::off);
}

/// Asks for samples until they come, and lets a host that has just opened the port hear the board.
void tell_host() {
    if (ticks_since_notice < beacon_ticks) ++ticks_since_notice;
    if (ticks_since_notice >= reminder_ticks && wanted() != 0) news = true;
    if (ticks_since_notice >= beacon_ticks && host::is_silent()) news = true;
    if (!news) return;
    const Status report = status();
    if (host::notify(&report, sizeof report)) {
        news = false;
        ticks_since_notice = 0;
    }
}

}  // namespace

void start() {
    TCCR1B = _BV(WGM12) | _BV(CS11);
    OCR1A = counts_per_tick - 1;
    TIMSK1 = _BV(OCIE1A);
    if (board::was_reset_by_watchdog()) now.alarm = Alarm::watchdog;
    enter(State::stopping);  // the drives were not reset with us, and may be moving
}

void run() {
    if (!tick_due) return;
    tick_due = false;
    board::feed_watchdog();
    ++ticks_in_state;
    if (host::is_silent() && now.state != State::off && now.state != State::stopping) {
        raise(Alarm::host_silent);
        return;
    }
    switch (now.state) {
        case State::off: break;
        case State::homing: home(); break;
        case State::ready: poll_next(); break;
        case State::playing: play(); break;
        case State::stopping: brake(); break;
    }
    tell_host();
}

Status status() {
    Status report = now;
    report.wanted = wanted();
    report.damaged_frames = host::damaged_frames();
    return report;
}

Result enable(const Travel& limits) {
    if (now.state != State::off) return Result::wrong_state;
    for (uint8_t axis = 0; axis < axis_count; ++axis) {
        if (limits.max[axis] > full_scale) return Result::out_of_range;
    }
    travel = limits;
    now = {};
    enter(State::homing);
    return Result::ok;
}

Result prepare(uint32_t count) {
    if (now.state != State::ready) return Result::wrong_state;
    if (count == 0) return Result::out_of_range;
    now = {};
    now.played_crc = wire::crc_start;
    total = count;
    ring_read = ring_write = ring_count = 0;
    enter(State::playing);
    return Result::ok;
}

Result accept(uint32_t first, const Sample* samples, uint8_t count) {
    if (now.state != State::playing) return Result::wrong_state;
    if (first != now.received || count > wanted()) return Result::out_of_order;
    for (uint8_t i = 0; i < count; ++i) {
        for (uint8_t axis = 0; axis < axis_count; ++axis) {
            const uint16_t to = samples[i].position[axis];
            const uint16_t from = last_received.position[axis];
            const bool too_far = to > travel.max[axis];
            if (too_far || (to > from ? to - from : from - to) > largest_step(axis)) {
                raise(too_far ? Alarm::travel_limit : Alarm::speed_limit, axis);
                return Result::out_of_range;
            }
        }
        ring[ring_write] = last_received = samples[i];
        if (++ring_write == ring_size) ring_write = 0;
    }
    ring_count += count;
    now.received += count;
    ticks_since_notice = 0;  // the reply carries the status, so no notice is due
    return Result::ok;
}

Result set_ladder(uint16_t code) {
    if (now.state == State::playing) return Result::wrong_state;
    cli();
    ladder::write(code);
    sei();
    return Result::ok;
}

void stop() {
    ladder_due = false;
    if (now.state != State::stopping) enter(State::stopping);
}

}  // namespace player

ISR(TIMER1_COMPA_vect) {
    if (player::ladder_due) ladder::write(player::ladder_code);
    player::ladder_due = false;
    player::tick_due = true;
    board::work_waiting = true;
}
