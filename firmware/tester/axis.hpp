#pragma once

// One carriage in playback: sending it from sample to sample, and checking by its encoder that it goes.

#include <stdint.h>

#include "firmware/tester/drive.hpp"
#include "firmware/tester/path.hpp"
#include "firmware/tester/ticks.hpp"

/// Each move is timed to end just before the next is sent. One request then carries both position and speed,
/// and a drive that takes 3 ms to answer has time for no more. Overrides are for a move that has not ended,
/// and for steps too large to end early.
class Axis {
public:
    explicit constexpr Axis(uint8_t id) : id_(id) {}

    /// The carriage has been homed.
    void rest_at_home();
    void begin_playback();

    /// Adds a sample, in chart units, to the path that the carriage is to follow.
    void plan(uint16_t position, ticks::Time due);
    uint16_t planned() const { return planned_; }
    bool has_target_to_send() const { return target_ != accepted_target_ || failed_moves_ > 0; }
    /// Sends it to the newest sample, with more than one request only if they end by `deadline`. One that
    /// fails is not sent again, for the next tick brings a newer target; it is counted in `missed`.
    Trouble move(ticks::Time deadline, uint16_t& missed);
    /// There was no time to send it.
    void miss_move(uint16_t& missed);

    /// Compares the encoder with the path, which the motor may lag by `servo_lag` counts.
    Trouble read_encoder(int32_t servo_lag);
    /// Whether one more request and its reply would end by then.
    bool can_ask_before(ticks::Time deadline) const;
    const wire::tester::Following& following() const { return following_; }

    /// At rest: whether the encoder shows the last target.
    Trouble confirm_position();

private:
    Drive& drive() const { return drives[id_]; }
    int32_t reply_delay() const;
    uint8_t send(uint32_t speed, ticks::Time deadline, bool is_fast);
    uint8_t start_move(uint32_t speed);
    uint8_t override_move(uint32_t speed, ticks::Time deadline, bool is_fast);

    uint8_t id_;
    Path path_;
    uint16_t planned_ = 0;  ///< chart units: the newest sample on the path
    int32_t target_ = 0;    ///< the same in pulses
    ticks::Time due_ = 0;
    int32_t sent_target_ = 0;
    int32_t accepted_target_ = 0;
    uint32_t accepted_speed_ = 0;  ///< pulses/s
    int32_t margin_ = 0;           ///< counts by which a move is to end early
    ticks::Time move_ends_ = 0;    ///< by its distance and speed alone
    bool lingers_ = false;         ///< it is still moving at the next move, whatever the margin

    uint8_t failed_moves_ = 0;  ///< in a row
    uint8_t failed_readings_ = 0;
    uint8_t ticks_to_recover_ = 0;  ///< from a missed move, which is counted by itself
    wire::tester::Following following_ = {};
};

extern Axis axes[wire::tester::axis_count];
