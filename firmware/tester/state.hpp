#pragma once

// What the tester is doing, its alarm, and the waiting that all of its states share.
//
// The work of a state is plain code that waits. The host is served during every wait, so a command may end
// the state at any of them: whatever waits returns false once it has ended.

#include <stdint.h>

#include "firmware/tester/drive.hpp"
#include "firmware/tester/protocol.hpp"
#include "firmware/tester/ticks.hpp"

namespace state {

/// What the host is told. `wanted` is kept up by the playback.
extern wire::tester::Status now;

wire::tester::Status status();

void enter(wire::tester::State next);
/// The work of the present state is about to begin.
void begin_work();
/// Whether that work may go on.
bool goes_on();

/// Drops what is queued, stops the motors and switches them off. The ladder keeps its value.
void stop();
/// Stops, and keeps the alarm if it is the first: that is the cause.
void raise(wire::tester::Alarm alarm, uint8_t axis = 0, uint8_t detail = 0);
/// Raises the trouble's alarm, if it has one.
bool all_is_well(uint8_t axis, Trouble trouble);

bool wait_until(ticks::Time time);
/// The same, for the start of a tick. It then feeds the watchdog, and looks after the host.
bool begin_tick(ticks::Time time);
inline bool begin_next_tick() {
    return begin_tick(ticks::next_tick());
}

/// The host is to get a notice at the next tick.
void tell_host_soon();
/// The host has just been given the status, so no reminder is due.
void host_was_told();

}  // namespace state
