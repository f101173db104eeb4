#pragma once

// What the kinds `tester` and `daq` share: the test of a board's own time-outs.

#include "instruments/protocols/board_port.hpp"
#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// From "host" or "watchdog".
inline BoardTrip read_board_trip(const Arg& cause) {
    return cause.choice({"host", "watchdog"}) == 0 ? BoardTrip::silent_host : BoardTrip::watchdog;
}

}  // namespace calstation::lua
