#pragma once

// The RS-485 bus to the Ezi-SERVO drives, on UART1, and the line that permits them to move.

#include <stdint.h>

namespace bus {

/// The frame types of the Ezi-SERVO protocol that the tester uses.
enum class Command : uint8_t {
    servo = 0x2A,
    reset_alarm = 0x2B,
    alarm_type = 0x2E,
    home = 0x33,
    move = 0x34,
    override_position = 0x38,
    override_speed = 0x3A,
    stop_all = 0x3B,
    axis_status = 0x40,
    actual_position = 0x53,
};

constexpr uint8_t accepted = 0x00;
constexpr uint8_t motion_refused = 0x85;
constexpr uint8_t bad_crc = 0xAA;
constexpr uint8_t no_reply = 0xFF;  ///< not a drive's status: stands for silence, or a damaged reply

/// A drive's answer: its status byte, and the number that it returned, if any.
struct Reply {
    uint8_t status;
    uint32_t value;
};

void start();

/// Sends one request and waits for its reply, serving the host meanwhile.
Reply ask(uint8_t drive, Command command, const void* data = nullptr, uint8_t size = 0);

void stop_all();

/// Pin D22. It floats in reset, so a pull-down makes "no firmware" mean "no motion".
void permit_motion(bool permitted);

}  // namespace bus
