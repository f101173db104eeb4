#pragma once

// The boards' firmware, carried inside the program.

#include <cstdint>
#include <span>

namespace calstation {

/// The images that the build made.
std::span<const std::uint8_t> tester_image();
std::span<const std::uint8_t> daq_image();

}  // namespace calstation
