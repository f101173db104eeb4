#pragma once

// Reading and writing a socket or a serial port, with a time limit.

#include <string>
#include <string_view>

namespace calstation {

/// The other two functions need this.
void make_non_blocking(int descriptor);
/// Throws if the other end is gone, or has not taken it all within 2 s.
void write_within_limit(int descriptor, bool is_serial, std::string_view bytes);
/// What has arrived, or the first that arrives within `timeout` seconds, or nothing.
std::string read_within(int descriptor, double timeout);

}  // namespace calstation
