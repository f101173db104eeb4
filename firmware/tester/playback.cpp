#include "firmware/tester/playback.hpp"

#include "firmware/common/frame.hpp"
#include "firmware/tester/axis.hpp"
#include "firmware/tester/state.hpp"

using state::all_is_well;
using state::now;
using ticks::counts_per_ms;
using ticks::counts_per_slot;
using ticks::counts_per_tick;
using ticks::Time;
using wire::Result;
using namespace wire::tester;

namespace playback {
namespace {

constexpr uint8_t cardio = 2;
/// Whose slot each is. Cardio is the fastest, so it comes first, in step with the ladder.
constexpr uint8_t slot_owners[axis_count] = {cardio, 0, 1};

// Ticks with no reading of an encoder, after which a slot is made free for one, or one is made in any case.
constexpr uint8_t reading_wanted_after = 3;
constexpr uint8_t reading_forced_after = 12;
constexpr uint8_t most_late_ticks = tick_rate / 2;  // in a row
constexpr uint8_t arrival_ticks = tick_rate;

Travel travel = {};
Sample ring[ring_size];
uint8_t ring_read = 0;
uint8_t ring_write = 0;
uint8_t ring_count = 0;
uint32_t total = 0;
Sample last_received = {};
Sample last_played = {};

int32_t servo_lag = 0;
bool is_a_sample_ahead[axis_count] = {};
uint8_t axis_to_read = 0;
uint8_t ticks_since_reading = 0;
uint16_t late_ticks = 0;

void update_wanted() {
    const uint32_t missing = total - now.received;
    const uint8_t burst = missing < burst_size ? missing : burst_size;
    const uint8_t wanted = ring_size - ring_count >= burst ? burst : 0;
    if (now.wanted == 0 && wanted != 0) state::tell_host_soon();
    now.wanted = wanted;
}

void take_sample() {
    if (ring_count == 0) {
        ++now.underruns;
        return;
    }
    last_played = ring[ring_read];
    if (++ring_read == ring_size) ring_read = 0;
    --ring_count;
    ++now.played;
    now.played_crc = wire::crc_of(&last_played, sizeof last_played, now.played_crc);
    ticks::write_ladder_at_next_tick(last_played.ladder);
    update_wanted();
}

/// Sends an axis on its way, in the slot that began at `slot`.
bool update(uint8_t id, Time slot) {
    if (is_a_sample_ahead[id]) {
        is_a_sample_ahead[id] = false;
        return true;
    }
    Axis& axis = axes[id];
    const int32_t lateness = ticks::since(slot);
    const uint16_t position = last_played.position[id];
    // With slow drives the moves fill the tick. A respiration axis then takes two samples in one straight
    // move, which leaves its next slot free.
    const bool needs_room = lateness > counts_per_ms || ticks_since_reading >= reading_wanted_after;
    if (needs_room && id != cardio && ring_count > 0 && lateness <= counts_per_slot) {
        const uint16_t next = ring[ring_read].position[id];
        const uint16_t before = axis.planned();
        axis.plan((before + next) / 2, slot + counts_per_tick);
        axis.plan(next, slot + 2 * counts_per_tick);
        is_a_sample_ahead[id] = true;
    } else {
        axis.plan(position, slot + counts_per_tick);
    }

    uint16_t missed = now.missed_updates;
    Trouble trouble = no_trouble;
    if (lateness > counts_per_slot) {
        axis.miss_move(missed);
    } else {
        trouble = axis.move(slot + counts_per_slot, missed);
    }
    now.missed_updates = missed;
    return all_is_well(id, trouble);
}

/// Reads the next encoder, once a tick at most, if the slot that began at `slot` has room.
bool read_an_encoder(Time slot) {
    const uint8_t id = axis_to_read;
    const bool has_room = axes[id].can_ask_before(slot + counts_per_slot);
    if (ticks_since_reading == 0 || (!has_room && ticks_since_reading < reading_forced_after)) return true;
    ticks_since_reading = 0;
    if (++axis_to_read == axis_count) axis_to_read = 0;
    return all_is_well(id, axes[id].read_encoder(servo_lag));
}

/// The slots of the tick that began at `tick`. Sets `was_late` if one began after its middle.
bool play_tick(Time tick, bool& was_late) {
    ++ticks_since_reading;
    for (const uint8_t id : slot_owners) {
        if (!state::wait_until(tick)) return false;
        if (ticks::since(tick) > counts_per_slot / 2) was_late = true;
        if (!update(id, tick) || !read_an_encoder(tick)) return false;
        tick += counts_per_slot;
    }
    return true;
}

/// A drive that has stopped by itself refuses every request, which also makes the ticks late.
void raise_the_cause_of_late_ticks() {
    for (uint8_t id = 0; id < axis_count; ++id) {
        if (!all_is_well(id, drives[id].poll())) return;
    }
    state::raise(Alarm::bus_overrun);
}

bool play_samples() {
    uint8_t late_in_a_row = 0;
    // The time of each tick is that of the one before, so a late one does not delay the rest.
    for (Time tick = ticks::next_tick(); now.played < total; tick += counts_per_tick) {
        if (!state::begin_tick(tick)) return false;
        take_sample();
        bool was_late = false;
        if (!play_tick(tick, was_late)) return false;
        late_in_a_row = was_late ? late_in_a_row + 1 : 0;
        if (was_late && late_ticks != 0xFFFF) ++late_ticks;
        if (late_in_a_row == most_late_ticks) raise_the_cause_of_late_ticks();
    }
    return state::goes_on();
}

bool arrive(uint8_t id) {
    bool was_at_rest = false;  // a tick ago, so that the motor has caught up
    for (uint8_t tick = 0; tick < arrival_ticks; ++tick) {
        if (!state::begin_next_tick()) return false;
        if (axes[id].has_target_to_send()) {
            axes[id].plan(last_played.position[id], ticks::next_tick());
            uint16_t missed = 0;
            if (!all_is_well(id, axes[id].move(ticks::next_tick(), missed))) return false;
        } else if (was_at_rest) {
            const Trouble trouble = axes[id].confirm_position();
            if (trouble.alarm != Alarm::position_lost) return all_is_well(id, trouble);
        } else {
            if (!all_is_well(id, drives[id].poll())) return false;
            was_at_rest = !drives[id].has(flag::moving);
        }
    }
    return all_is_well(id, {Alarm::position_lost, 0});
}

}  // namespace

void begin_at_home(const Travel& limits) {
    travel = limits;
    last_received = last_played = {};
}

Result prepare(uint32_t count) {
    if (now.state != State::ready) return Result::wrong_state;
    if (count == 0) return Result::out_of_range;
    now = {};
    now.played_crc = wire::crc_start;
    total = count;
    ring_read = ring_write = ring_count = 0;
    late_ticks = 0;
    for (Axis& axis : axes) axis.begin_playback();
    state::enter(State::playing);
    update_wanted();
    return Result::ok;
}

Result accept(uint32_t first, const Sample* samples, uint8_t count) {
    if (now.state != State::playing) return Result::wrong_state;
    if (first != now.received || count > now.wanted) return Result::out_of_order;
    for (uint8_t i = 0; i < count; ++i) {
        for (uint8_t axis = 0; axis < axis_count; ++axis) {
            const uint16_t to = samples[i].position[axis];
            const uint16_t from = last_received.position[axis];
            const bool too_far = to > travel.max[axis];
            if (too_far || (to > from ? to - from : from - to) > largest_step(axis)) {
                state::raise(too_far ? Alarm::travel_limit : Alarm::speed_limit, axis);
                return Result::out_of_range;
            }
        }
        ring[ring_write] = last_received = samples[i];
        if (++ring_write == ring_size) ring_write = 0;
    }
    ring_count += count;
    now.received += count;
    update_wanted();
    state::host_was_told();
    return Result::ok;
}

bool play(uint8_t servo_lag_ms) {
    servo_lag = servo_lag_ms * counts_per_ms;
    for (bool& is_ahead : is_a_sample_ahead) is_ahead = false;
    ticks_since_reading = 0;
    while (now.wanted != 0) {  // the ring is still filling
        if (!state::begin_next_tick()) return false;
    }
    return play_samples() && arrive(0) && arrive(1) && arrive(2);
}

PlaybackReport report() {
    return {now.played, late_ticks, {axes[0].following(), axes[1].following(), axes[2].following()}};
}

}  // namespace playback
