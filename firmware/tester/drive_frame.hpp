#pragma once

// The frames that the tester sends to an Ezi-SERVO drive; compiled for the board and the host.
//
//   version 6   id | type | data             reply   id | type | status | data
//   version 8   id | sync | type | data      reply   id | sync | type | status | data

#include <stdint.h>
#include <string.h>

#include "firmware/common/frame.hpp"

namespace bus {

/// The frame types of the Ezi-SERVO protocol that the tester uses.
enum class Command : uint8_t {
    saved_parameter = 0x11,
    set_parameter = 0x12,
    parameter = 0x13,
    servo = 0x2A,
    reset_alarm = 0x2B,
    alarm_type = 0x2E,
    home = 0x33,
    move = 0x34,
    move_by = 0x35,
    override_position = 0x38,
    override_speed = 0x3A,
    stop_all = 0x3B,
    axis_status = 0x40,
    commanded_position = 0x51,
    actual_position = 0x53,
};

constexpr uint8_t largest_data = 8;

/// One request to one drive.
struct Request {
    uint8_t drive;
    uint8_t version;  ///< of the frame: 6 or 8
    uint8_t sync;     ///< only version 8 sends it
    Command command;
    const void* data;
    uint8_t size;
};

/// Writes the bytes before the data, which a reply repeats, and returns their number.
inline uint8_t write_head(const Request& request, uint8_t* into) {
    uint8_t size = 0;
    into[size++] = request.drive;
    if (request.version == 8) into[size++] = request.sync;
    into[size++] = static_cast<uint8_t>(request.command);
    return size;
}

/// Hands each byte of the request's frame to `put`.
template <typename Put>
void encode(const Request& request, Put put) {
    uint8_t body[3 + largest_data];
    const uint8_t head = write_head(request, body);
    if (request.size != 0) memcpy(body + head, request.data, request.size);
    wire::encode(body, static_cast<uint16_t>(head + request.size), put);
}

/// A drive of either version would misread the other's frames, so the first must be harmless to both. This
/// is the one that the maker's own library begins with. Version 8 finds no type in it.
inline Request version_6_probe(uint8_t drive) {
    return {drive, 6, 0, Command::commanded_position, nullptr, 0};
}

/// Version 6 would take its sync for the type, which only reads.
inline Request version_8_probe(uint8_t drive) {
    return {drive, 8, static_cast<uint8_t>(Command::commanded_position), Command::axis_status, nullptr, 0};
}

}  // namespace bus
