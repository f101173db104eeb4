#pragma once

// What an open serial port can do beyond Boost.Asio's options: any rate, and its handshake.

#include <optional>

#include "instruments/links/link.hpp"

namespace calstation {

/// Sets a rate that has no name in <termios.h>. Returns false if the port refuses it.
bool set_unnamed_baud(int descriptor, unsigned baud);
/// The rate that the port has really taken.
unsigned actual_baud(int descriptor);

/// Nothing if the port has no modem lines, as a pty has none.
std::optional<bool> is_dsr_on(int descriptor);

/// Lets bytes go out that RTS/CTS or XON/XOFF would hold back for ever. Takes at most half a second.
void end_hold_off(int descriptor, Flow flow);

}  // namespace calstation
