#pragma once

// The RS-485 bus to the Ezi-SERVO drives, on UART1, and the line that permits them to move.

#include <stdint.h>

#include "firmware/tester/drive_frame.hpp"

namespace bus {

constexpr uint8_t accepted = 0x00;
constexpr uint8_t motion_refused = 0x85;
constexpr uint8_t bad_crc = 0xAA;
constexpr uint8_t no_reply = 0xFF;  ///< not a drive's status: stands for silence, or a damaged reply

/// A drive's answer.
struct Reply {
    uint8_t status;
    uint8_t size;    ///< of the number that it returned, in bytes
    uint32_t value;  ///< that number
    int32_t delay;   ///< counts of the clock from the end of the request to the start of the reply
};

void start();

/// Sends one request and waits for its reply, serving the host meanwhile.
Reply ask(const Request& request, uint8_t patience_ms);

/// Tells the drives of both frame versions to stop. They do not reply.
void stop_all();

/// Pin D22. It floats in reset, so a pull-down makes "no firmware" mean "no motion".
void permit_motion(bool permitted);

}  // namespace bus
