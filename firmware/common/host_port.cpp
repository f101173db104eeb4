#include "firmware/common/host_port.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>

#include "firmware/common/board.hpp"
#include "firmware/common/frame.hpp"

namespace host {
namespace {

/// Bytes between an interrupt and the main loop. It has one writer and one reader, and its indices wrap by
/// themselves.
struct Queue {
    volatile uint8_t bytes[256];
    volatile uint8_t head;
    volatile uint8_t tail;
};

Queue incoming;
Queue outgoing;
wire::Decoder<wire::largest_body> decoder;

uint8_t last_reply[wire::largest_reply];
uint8_t last_reply_size = 0;  // 0: there is none to repeat

uint16_t heard_at = 0;
bool silent = true;
uint16_t damaged = 0;

/// Drops the frame rather than wait: the host asks again, and playback must not stall.
bool send(const uint8_t* body, uint8_t size) {
    const uint8_t room = outgoing.tail - outgoing.head - 1;
    if (room < 2 * (size + 2) + 4) return false;
    uint8_t head = outgoing.head;
    wire::encode(body, size, [&head](uint8_t byte) { outgoing.bytes[head++] = byte; });
    cli();
    outgoing.head = head;
    UCSR0B |= _BV(UDRIE0);
    sei();
    return true;
}

uint8_t answer(const uint8_t* body, uint8_t size, uint8_t* into) {
    Reply reply{0, into + 3};
    into[0] = body[0];
    into[1] = body[1] | wire::reply_flag;
    into[2] = static_cast<uint8_t>(obey({body[1], static_cast<uint8_t>(size - 2), body + 2}, reply));
    return 3 + reply.size;
}

void handle(const uint8_t* body, uint8_t size) {
    const uint8_t command = body[1];
    if (command == wire::command::hello) last_reply_size = 0;
    if (command >= wire::command::first_board_command) {
        const bool resent =
            last_reply_size != 0 && last_reply[0] == body[0] && last_reply[1] == (command | wire::reply_flag);
        if (!resent) last_reply_size = answer(body, size, last_reply);
        send(last_reply, last_reply_size);
    } else if (command != wire::command::heartbeat) {
        uint8_t reply[wire::largest_reply];
        send(reply, answer(body, size, reply));
    }
    heard_at = board::milliseconds();
    silent = false;
}

}  // namespace

void start() {
    board::set_baud(UCSR0A, UBRR0H, UBRR0L);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

void serve() {
    while (incoming.tail != incoming.head) {
        const uint8_t tail = incoming.tail;
        const auto decoded = decoder.feed(incoming.bytes[tail]);
        incoming.tail = tail + 1;
        if (decoded == wire::Decoded::damaged) ++damaged;
        if (decoded == wire::Decoded::frame && decoder.size() >= 2) handle(decoder.body(), decoder.size());
    }
}

bool notify(const void* status, uint8_t size) {
    uint8_t body[wire::largest_reply];
    body[0] = 0;
    body[1] = wire::notice;
    body[2] = 0;
    memcpy(body + 3, status, size);
    return send(body, 3 + size);
}

bool is_silent() {
    // Latched, because the millisecond count wraps.
    if (board::milliseconds() - heard_at >= wire::host_silence_ms) silent = true;
    return silent;
}

uint16_t damaged_frames() {
    return damaged;
}

}  // namespace host

ISR(USART0_RX_vect) {
    const uint8_t byte = UDR0;
    const uint8_t head = host::incoming.head;
    host::incoming.bytes[head] = byte;
    // When the queue is full the byte is lost, its frame fails the CRC, and the host sends it again.
    if (static_cast<uint8_t>(head + 1) != host::incoming.tail) host::incoming.head = head + 1;
    if (byte == wire::tail) board::work_waiting = true;
}

ISR(USART0_UDRE_vect) {
    uint8_t tail = host::outgoing.tail;
    UDR0 = host::outgoing.bytes[tail++];
    host::outgoing.tail = tail;
    if (tail == host::outgoing.head) UCSR0B &= ~_BV(UDRIE0);
}
