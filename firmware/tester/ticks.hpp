#pragma once

// The tester's clock, from timer 1: 60 ticks a second, each of three slots.

#include <stdint.h>

#include "firmware/tester/protocol.hpp"

namespace ticks {

/// In counts of 0.5 µs. It wraps after 36 minutes: use `since`.
using Time = uint32_t;

constexpr int32_t counts_per_second = F_CPU / 8;
constexpr int32_t counts_per_ms = counts_per_second / 1000;
constexpr int32_t counts_per_slot = counts_per_second / wire::tester::tick_rate / wire::tester::axis_count;
constexpr int32_t counts_per_tick = counts_per_slot * wire::tester::axis_count;

void start();

Time now();
/// Negative if `time` is still to come.
inline int32_t since(Time time) {
    return static_cast<int32_t>(now() - time);
}
Time next_tick();

/// The motors take a tick to reach a sample, so the ladder gets its share of it as the next one begins.
void write_ladder_at_next_tick(uint16_t code);
void cancel_ladder();

}  // namespace ticks
