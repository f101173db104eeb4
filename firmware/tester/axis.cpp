#include "firmware/tester/axis.hpp"

#include <stdlib.h>

using bus::Command;
using ticks::counts_per_ms;
using namespace wire::tester;

Axis axes[axis_count] = {Axis(0), Axis(1), Axis(2)};

namespace {

constexpr uint8_t most_failures = 3;
constexpr uint8_t most_refusals = tick_rate / 2;
constexpr uint8_t recovery_ticks = 3;
constexpr int32_t position_tolerance = 50;  // pulses

constexpr int32_t longest_usual_delay = 31 * counts_per_ms / 10;
constexpr int32_t least_margin = 2 * counts_per_ms;  // the ramp, and as much again
constexpr int32_t margin_step = 2 * counts_per_ms;   // for each move that has not ended in time
constexpr int32_t most_margin = 11 * counts_per_ms;
constexpr int32_t longest_backlog = 4 * ticks::counts_per_tick;
constexpr int32_t shortest_move = 4 * counts_per_ms;

int32_t at_most(int32_t value, int32_t limit) {
    return value < limit ? value : limit;
}

// Times are taken in steps of 64 counts, so that the products fit 32 bits.
constexpr uint32_t steps_per_second = ticks::counts_per_second / 64;

uint32_t speed_for(uint32_t distance, int32_t duration) {
    return distance * steps_per_second / ((duration > shortest_move ? duration : shortest_move) / 64UL) + 1;
}

int32_t duration_of(uint32_t distance, uint32_t speed) {
    const uint32_t steps = distance * steps_per_second / speed;
    return static_cast<int32_t>(steps < longest_backlog / 64 ? steps * 64 : longest_backlog);
}

}  // namespace

/// One stray slow reply must not make the check of the path lenient for good.
int32_t Axis::reply_delay() const {
    return at_most(drive().reply_delay(), longest_usual_delay);
}

void Axis::rest_at_home() {
    *this = Axis(id_);
    // A drive may set off only as it replies.
    margin_ = at_most(least_margin + reply_delay(), most_margin);
}

void Axis::begin_playback() {
    path_.rest_at(static_cast<uint16_t>(target_));
    following_ = {};
    move_ends_ = ticks::now() - ticks::counts_per_tick;
}

void Axis::plan(uint16_t position, ticks::Time due) {
    const uint16_t pulses = position * pulses_per_unit(id_);  // at most 50,000
    path_.add(pulses, due);
    planned_ = position;
    target_ = pulses;
    due_ = due;
    if (ticks_to_recover_ > 0) --ticks_to_recover_;
}

uint8_t Axis::start_move(uint32_t speed) {
    const uint32_t data[] = {static_cast<uint32_t>(target_), speed};
    const uint8_t status = drive().ask(Command::move, Drive::in_playback, data, sizeof data).status;
    if (status == bus::accepted) accepted_speed_ = speed;
    return status;
}

uint8_t Axis::override_move(uint32_t speed, ticks::Time deadline, bool is_fast) {
    uint8_t status =
        drive().ask(Command::override_position, Drive::in_playback, &target_, sizeof target_).status;
    if (status != bus::accepted || accepted_speed_ >= speed - speed / 8) return status;
    // A loss that the carriage could not make up for is worth a late slot.
    if (!is_fast && accepted_speed_ > speed / 2 && !can_ask_before(deadline)) return status;
    status = drive().ask(Command::override_speed, Drive::in_playback, &speed, sizeof speed).status;
    if (status == bus::accepted) accepted_speed_ = speed;
    return status == bus::motion_refused ? bus::accepted : status;  // refused: it has arrived already
}

/// A drive refuses a move while it moves, and an override at rest. This begins with the likelier.
uint8_t Axis::send(uint32_t speed, ticks::Time deadline, bool is_fast) {
    const int32_t at_rest_for = ticks::since(move_ends_);
    if (at_rest_for > counts_per_ms && !lingers_) {
        const uint8_t status = start_move(speed);
        if (status != bus::motion_refused) return status;
        if (at_rest_for > margin_ - counts_per_ms) {  // it had its margin, and that was too short
            lingers_ = margin_ == most_margin;
            margin_ = at_most(margin_ + margin_step, most_margin);
        }
        if (!is_fast && !can_ask_before(deadline)) return status;
    }
    const uint8_t status = override_move(speed, deadline, is_fast);
    if (status != bus::motion_refused) return status;
    lingers_ = false;
    return is_fast || can_ask_before(deadline) ? start_move(speed) : status;
}

Trouble Axis::move(ticks::Time deadline, uint16_t& missed) {
    const ticks::Time now = ticks::now();
    const auto backlog = static_cast<int32_t>(move_ends_ - now);
    if (backlog < -ticks::counts_per_tick) move_ends_ = now - ticks::counts_per_tick;  // for the clock wraps
    if (!has_target_to_send()) {
        lingers_ = false;
        return no_trouble;
    }
    // After a lost reply, the drive may have gone to either.
    uint32_t distance = labs(target_ - accepted_target_);
    const uint32_t from_sent = labs(target_ - sent_target_);
    if (from_sent > distance) distance = from_sent;
    sent_target_ = target_;
    if (backlog > 0) distance += backlog / 64UL * accepted_speed_ / steps_per_second;

    const auto time = static_cast<int32_t>(due_ - now);
    uint32_t speed = speed_for(distance, time - margin_);
    // One that cannot end early takes all of its time, so that the next is sure to find it moving.
    const bool is_fast = speed > top_speed;
    if (is_fast) speed = speed_for(distance, time);
    if (speed > top_speed) speed = top_speed;

    const uint8_t status = send(speed, deadline, is_fast);
    if (status == bus::accepted) {
        accepted_target_ = target_;
        move_ends_ = now + duration_of(distance, accepted_speed_);
        failed_moves_ = 0;
        return no_trouble;
    }
    miss_move(missed);
    // A drive that only refuses may yet be slowing down from a fast move.
    const uint8_t patience = status == bus::motion_refused ? most_refusals : most_failures;
    return ++failed_moves_ < patience ? no_trouble : drive().diagnose(status);
}

void Axis::miss_move(uint16_t& missed) {
    if (missed != 0xFFFF) ++missed;
    ticks_to_recover_ = recovery_ticks;
}

bool Axis::can_ask_before(ticks::Time deadline) const {
    constexpr int32_t bytes = 2 * counts_per_ms;  // 23 of them, in version 8
    return -ticks::since(deadline) > bytes + reply_delay();
}

Trouble Axis::read_encoder(int32_t servo_lag) {
    const ticks::Time asked = ticks::now();
    const auto reply = drive().ask(Command::actual_position, Drive::in_playback);
    if (reply.status != bus::accepted)
        return ++failed_readings_ < most_failures ? no_trouble : drive().diagnose(reply.status);
    failed_readings_ = 0;
    if (ticks_to_recover_ > 0) return no_trouble;

    // The drive has looked at its encoder between request and reply. A move sets off behind the path, by its
    // request and perhaps the drive's delay, and ends ahead of it by the margin.
    const ticks::Time earliest = asked - counts_per_ms - reply_delay() - servo_lag;
    const ticks::Time latest = ticks::now() + margin_ - least_margin;
    const uint32_t error = path_.distance(static_cast<int32_t>(reply.value), earliest, latest);
    const uint16_t pulses = error < 0xFFFF ? error : 0xFFFF;
    ++following_.readings;
    following_.total_error += pulses;
    if (pulses > following_.worst_error) following_.worst_error = pulses;
    return no_trouble;
}

Trouble Axis::confirm_position() {
    const auto reply = drive().insist(Command::actual_position);
    if (reply.status != bus::accepted) return drive().diagnose(reply.status);
    const bool there = labs(static_cast<int32_t>(reply.value) - target_) <= position_tolerance;
    return there ? no_trouble : Trouble{Alarm::position_lost, 0};
}
