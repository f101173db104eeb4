#pragma once

// What every calstation board says to its host. docs/firmware.md describes it in full.
//
//   request   sequence | command | data
//   reply     sequence | command + 0x80 | result | data
//   notice    0 | 0xFF | 0 | status
//
// Messages are packed little-endian structs, as they lie in the memory of both ends.

#include <stdint.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "messages are copied as they lie in memory");

namespace wire {

constexpr uint32_t baud = 115200;
constexpr uint8_t largest_body = 250;
constexpr uint8_t largest_reply = 100;
constexpr uint8_t reply_flag = 0x80;
constexpr uint8_t notice = 0xFF;
constexpr uint16_t host_silence_ms = 1000;

/// Commands below `first_board_command` are harmless to repeat, and are obeyed whatever their number.
namespace command {
constexpr uint8_t hello = 0x01;      ///< replies with an Identity, and forgets the last number
constexpr uint8_t heartbeat = 0x02;  ///< has no reply
constexpr uint8_t stop = 0x03;       ///< replies with the board's status
constexpr uint8_t status = 0x04;     ///< replies with the board's status
constexpr uint8_t first_board_command = 0x10;
/// From firmware 1.1, for a self-test: the watchdog goes unfed for a second, and should restart the board.
constexpr uint8_t starve_watchdog = 0x1F;
}  // namespace command

/// The byte of a reply that says whether the command was obeyed, and if not, why.
enum class Result : uint8_t {
    ok = 0,
    unknown_command = 1,
    bad_length = 2,
    wrong_state = 3,
    out_of_range = 4,
    out_of_order = 5,
    storage_failed = 6,
};

/// The reply to `hello`: which board this is, and the versions of its protocol and firmware.
struct __attribute__((packed)) Identity {
    uint8_t protocol;
    uint8_t version[3];
    char board[12];  ///< padded with zeros
};

}  // namespace wire
