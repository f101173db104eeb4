#pragma once

// Goes from one of the tester's states to the next, and takes the commands that begin them.

#include <stdint.h>

#include "firmware/tester/protocol.hpp"

namespace player {

void start();

/// Does the work of the present state, until that state ends.
void run();

wire::Result configure(const wire::tester::DriveSettings& wanted);
wire::Result enable(const wire::tester::Travel& limits);
wire::Result set_ladder(uint16_t code);

}  // namespace player
