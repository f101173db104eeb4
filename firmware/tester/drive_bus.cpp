#include "firmware/tester/drive_bus.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <string.h>

#include "firmware/common/board.hpp"
#include "firmware/common/frame.hpp"
#include "firmware/common/host_port.hpp"
#include "firmware/tester/ticks.hpp"

namespace bus {
namespace {

constexpr uint8_t permit_pin = _BV(PA0);
constexpr uint8_t transmit_pin = _BV(PA1);  // D23: DE and /RE of the transceiver
constexpr uint8_t broadcast = 99;
constexpr uint8_t listening = _BV(RXEN1) | _BV(TXEN1) | _BV(RXCIE1);

constexpr int32_t byte_time = 10 * ticks::counts_per_second / wire::baud;

uint8_t outgoing[32];
volatile uint8_t request_size = 0;
volatile uint8_t request_sent = 0;
volatile bool sending = false;
volatile ticks::Time sent_at = 0;
volatile ticks::Time first_byte_at = 0;

volatile uint8_t reply[32];
volatile uint8_t reply_size = 0;
wire::Decoder<8> decoder;

void idle() {
    board::sleep();
    host::serve();
}

void begin_sending(const Request& request) {
    uint8_t* end = outgoing;
    encode(request, [&end](uint8_t byte) { *end++ = byte; });
    request_size = end - outgoing;
    request_sent = 0;
    sending = true;
    PORTA |= transmit_pin;
    UCSR1B = listening | _BV(UDRIE1);
}

/// The reply in the frame that has just been decoded. False if that is no answer to this request.
bool take_reply(const Request& request, Reply& result) {
    uint8_t head[3];
    const uint8_t head_size = write_head(request, head);
    const uint8_t* body = decoder.body();
    if (decoder.size() <= head_size || memcmp(body, head, head_size) != 0) return false;
    const uint8_t size = decoder.size() - head_size - 1;
    if (size > sizeof result.value) return false;
    result = {body[head_size], size, 0, static_cast<int32_t>(first_byte_at - sent_at) - byte_time};
    memcpy(&result.value, body + head_size + 1, size);
    return true;
}

Reply await_reply(const Request& request, uint8_t patience_ms) {
    const uint16_t began = board::milliseconds();
    decoder.reset();
    Reply result = {no_reply, 0, 0, 0};
    uint8_t seen = 0;
    do {
        idle();
        while (!sending && seen < reply_size) {
            const auto decoded = decoder.feed(reply[seen++]);
            if (decoded == wire::Decoded::damaged) return result;
            // Any other frame is a late answer to an earlier request, and ours may still come.
            if (decoded == wire::Decoded::frame && take_reply(request, result)) return result;
        }
    } while (sending || board::milliseconds() - began < patience_ms);
    return result;
}

}  // namespace

void start() {
    DDRA |= permit_pin | transmit_pin;
    PORTD |= _BV(PD2);  // holds RX high while the transceiver's receiver is off
    board::set_baud(UCSR1A, UBRR1H, UBRR1L);
    UCSR1B = listening;
}

Reply ask(const Request& request, uint8_t patience_ms) {
    begin_sending(request);
    const Reply result = await_reply(request, patience_ms);
    board::feed_watchdog();  // several long silences may come in a row
    return result;
}

void stop_all() {
    // With this sync, version 6 takes the frame of version 8 for a stop too, or for nothing.
    constexpr auto sync = static_cast<uint8_t>(Command::stop_all);
    for (uint8_t version = 6; version <= 8; version += 2) {
        begin_sending({broadcast, version, sync, Command::stop_all, nullptr, 0});
        while (sending) idle();
    }
}

void permit_motion(bool permitted) {
    if (permitted) {
        PORTA |= permit_pin;
    } else {
        PORTA &= ~permit_pin;
    }
}

}  // namespace bus

ISR(USART1_UDRE_vect) {
    uint8_t sent = bus::request_sent;
    UDR1 = bus::outgoing[sent++];
    bus::request_sent = sent;
    if (sent == bus::request_size) {
        UCSR1A = _BV(U2X1) | _BV(TXC1);  // clears a TXC left by a gap between earlier bytes
        UCSR1B = bus::listening | _BV(TXCIE1);
    }
}

ISR(USART1_TX_vect) {
    PORTA &= ~bus::transmit_pin;
    UCSR1B = bus::listening;
    // Whatever came in so far is our own echo, and "servo off" reads exactly like "accepted".
    bus::reply_size = 0;
    bus::sending = false;
    bus::sent_at = ticks::now();
}

ISR(USART1_RX_vect) {
    const uint8_t byte = UDR1;
    const uint8_t size = bus::reply_size;
    if (size == 0) bus::first_byte_at = ticks::now();
    if (size < sizeof bus::reply) {
        bus::reply[size] = byte;
        bus::reply_size = size + 1;
    }
    if (byte == wire::tail) board::work_waiting = true;
}
