#pragma once

// The work of the state `playing`: the ring of samples, and what each slot of a tick does on the bus.

#include <stdint.h>

#include "firmware/tester/protocol.hpp"

namespace playback {

/// The carriages are at home, and may go this far.
void begin_at_home(const wire::tester::Travel& limits);

wire::Result prepare(uint32_t count);
wire::Result accept(uint32_t first, const wire::tester::Sample* samples, uint8_t count);

/// Plays what was prepared. True once every carriage has been seen at its last target.
bool play(uint8_t servo_lag_ms);

wire::tester::PlaybackReport report();

}  // namespace playback
