#pragma once

// The framing of both the host link and the Ezi-SERVO bus; compiled for the boards and the host.
//
//   AA CC | body | CRC low | CRC high | AA EE
//
// The CRC is CRC-16/MODBUS of the body. Between header and tail every AA is sent twice.

#include <stdint.h>
#ifdef __AVR__
#include <util/crc16.h>
#endif

namespace wire {

constexpr uint8_t escape = 0xAA;
constexpr uint8_t header = 0xCC;
constexpr uint8_t tail = 0xEE;
constexpr uint16_t crc_start = 0xFFFF;

inline uint16_t crc_update(uint16_t crc, uint8_t byte) {
#ifdef __AVR__
    return _crc16_update(crc, byte);
#else
    unsigned value = crc ^ byte;
    for (int bit = 0; bit < 8; ++bit) value = (value & 1U) != 0 ? (value >> 1) ^ 0xA001U : value >> 1;
    return static_cast<uint16_t>(value);
#endif
}

inline uint16_t crc_of(const void* data, uint16_t size, uint16_t crc = crc_start) {
    const auto* bytes = static_cast<const uint8_t*>(data);
    for (uint16_t i = 0; i < size; ++i) crc = crc_update(crc, bytes[i]);
    return crc;
}

/// Hands each byte of the frame around `body` to `put`.
template <typename Put>
void encode(const uint8_t* body, uint16_t size, Put put) {
    const auto stuffed = [&put](uint8_t byte) {
        put(byte);
        if (byte == escape) put(byte);
    };
    put(escape);
    put(header);
    uint16_t crc = crc_start;
    for (uint16_t i = 0; i < size; ++i) {
        crc = crc_update(crc, body[i]);
        stuffed(body[i]);
    }
    stuffed(static_cast<uint8_t>(crc));
    stuffed(static_cast<uint8_t>(crc >> 8));
    put(escape);
    put(tail);
}

/// What the byte just fed to a `Decoder` has completed.
enum class Decoded : uint8_t { nothing, frame, damaged };

/// Finds frames with a body of at most `Capacity` bytes in a stream.
template <uint8_t Capacity>
class Decoder {
public:
    Decoded feed(uint8_t byte) {
        if (!escaped_) {
            if (byte != escape) return keep(byte);
            escaped_ = true;
            return Decoded::nothing;
        }
        if (byte == escape) {
            escaped_ = !inside_;  // outside a frame, the later AA may begin a header
            return keep(byte);
        }
        escaped_ = false;
        const bool was_inside = inside_;
        inside_ = byte == header;
        if (inside_) {
            count_ = 0;
            crc_ = crc_start;
        }
        if (!was_inside) return Decoded::nothing;
        return byte == tail && count_ >= 2 && crc_ == 0 ? Decoded::frame : Decoded::damaged;
    }

    void reset() { inside_ = escaped_ = false; }

    /// Valid after `feed` has returned `frame`, until it is called again.
    const uint8_t* body() const { return bytes_; }
    uint8_t size() const { return static_cast<uint8_t>(count_ - 2); }

private:
    static_assert(Capacity <= 253, "the count, with the CRC, is one byte");

    Decoded keep(uint8_t byte) {
        if (!inside_) return Decoded::nothing;
        if (count_ == Capacity + 2) {
            inside_ = false;
            return Decoded::damaged;
        }
        bytes_[count_++] = byte;
        crc_ = crc_update(crc_, byte);
        return Decoded::nothing;
    }

    uint8_t count_ = 0;
    uint16_t crc_ = 0;
    bool inside_ = false;
    bool escaped_ = false;
    uint8_t bytes_[Capacity + 2] = {};
};

}  // namespace wire
