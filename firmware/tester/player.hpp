#pragma once

// The tester's states, its ring of samples, and what it does on each 60 Hz tick.
//
// The commands below are called while a tick waits on the drive bus. They only change the state;
// everything that talks to a drive happens in `run`.

#include <stdint.h>

#include "firmware/tester/protocol.hpp"

namespace player {

void start();

/// Does the work of a tick, if one is due.
void run();

wire::tester::Status status();

wire::Result enable(const wire::tester::Travel& limits);
wire::Result prepare(uint32_t count);
wire::Result accept(uint32_t first, const wire::tester::Sample* samples, uint8_t count);
wire::Result set_ladder(uint16_t code);

/// Drops what is queued, stops the motors and switches them off. The ladder keeps its value.
void stop();

}  // namespace player
