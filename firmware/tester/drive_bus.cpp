#include "firmware/tester/drive_bus.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <string.h>

#include "firmware/common/board.hpp"
#include "firmware/common/frame.hpp"
#include "firmware/common/host_port.hpp"

namespace bus {
namespace {

constexpr uint8_t permit_pin = _BV(PA0);
constexpr uint8_t transmit_pin = _BV(PA1);  // D23: DE and /RE of the transceiver
constexpr uint8_t broadcast = 99;
constexpr uint8_t listening = _BV(RXEN1) | _BV(TXEN1) | _BV(RXCIE1);

uint8_t request[32];
volatile uint8_t request_size = 0;
volatile uint8_t request_sent = 0;
volatile bool sending = false;

volatile uint8_t reply[32];
volatile uint8_t reply_size = 0;
wire::Decoder<8> decoder;

void idle() {
    board::sleep();
    host::serve();
}

void begin_sending(uint8_t drive, Command command, const void* data, uint8_t size) {
    uint8_t body[10];
    body[0] = drive;
    body[1] = static_cast<uint8_t>(command);
    memcpy(body + 2, data, size);
    uint8_t* end = request;
    wire::encode(body, 2 + size, [&end](uint8_t byte) { *end++ = byte; });
    request_size = end - request;
    request_sent = 0;
    sending = true;
    PORTA |= transmit_pin;
    UCSR1B = listening | _BV(UDRIE1);
}

/// How many ms to wait for a reply, from the start of the request. A drive answers within 0.5 ms, but takes
/// longer to switch on.
uint8_t patience_ms(Command command) {
    return command == Command::servo || command == Command::reset_alarm ? 50 : 5;
}

}  // namespace

void start() {
    DDRA |= permit_pin | transmit_pin;
    PORTD |= _BV(PD2);  // holds RX high while the transceiver's receiver is off
    board::set_baud(UCSR1A, UBRR1H, UBRR1L);
    UCSR1B = listening;
}

Reply ask(uint8_t drive, Command command, const void* data, uint8_t size) {
    begin_sending(drive, command, data, size);
    const uint16_t began = board::milliseconds();
    const uint8_t patience = patience_ms(command);
    decoder.reset();
    uint8_t seen = 0;
    do {
        idle();
        while (!sending && seen < reply_size) {
            const auto decoded = decoder.feed(reply[seen++]);
            if (decoded == wire::Decoded::nothing) continue;
            const uint8_t* body = decoder.body();
            if (decoded == wire::Decoded::damaged || decoder.size() < 3 || decoder.size() > 7 ||
                body[0] != drive || body[1] != static_cast<uint8_t>(command)) {
                return {no_reply, 0};
            }
            Reply result{body[2], 0};
            memcpy(&result.value, body + 3, decoder.size() - 3);
            return result;
        }
    } while (board::milliseconds() - began < patience);
    board::feed_watchdog();  // several long silences may come in a row
    return {no_reply, 0};
}

void stop_all() {
    begin_sending(broadcast, Command::stop_all, nullptr, 0);
    while (sending) idle();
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
    UDR1 = bus::request[sent++];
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
}

ISR(USART1_RX_vect) {
    const uint8_t byte = UDR1;
    const uint8_t size = bus::reply_size;
    if (size < sizeof bus::reply) {
        bus::reply[size] = byte;
        bus::reply_size = size + 1;
    }
    if (byte == wire::tail) board::work_waiting = true;
}
