#include "firmware/common/board.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include <avr/cpufunc.h>
#include "firmware/common/protocol.hpp"

namespace board {
namespace {

volatile uint16_t elapsed_ms = 0;
bool watchdog_reset = false;

}  // namespace

volatile bool work_waiting = false;

void start() {
    watchdog_reset = (MCUSR & _BV(WDRF)) != 0;
    MCUSR = 0;
    // The prescaler may only change within four cycles of WDCE being set.
    constexpr uint8_t quarter_second = _BV(WDE) | _BV(WDP2);
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = 0;  // a reset by the watchdog leaves it running at 16 ms
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = quarter_second;

    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = F_CPU / 64 / 1000 - 1;
    TIMSK0 = _BV(OCIE0A);
    SMCR = _BV(SE);  // idle mode: timers and UARTs run on
}

bool was_reset_by_watchdog() {
    return watchdog_reset;
}

uint16_t milliseconds() {
    const uint8_t flags = SREG;
    cli();
    const uint16_t now = elapsed_ms;
    SREG = flags;
    return now;
}

void feed_watchdog() {
    asm volatile("wdr");
}

void sleep() {
    for (;;) {
        cli();
        if (work_waiting) break;
        sei();  // takes effect after the next instruction, so no wake-up falls between the two
        sleep_cpu();
        _NOP();  // simavr serves a pending interrupt one instruction later than the chip does
    }
    work_waiting = false;
    sei();
}

void set_baud(volatile uint8_t& status_register, volatile uint8_t& rate_high, volatile uint8_t& rate_low) {
    status_register = _BV(U2X0);
    rate_high = 0;
    rate_low = (F_CPU / 8 + wire::baud / 2) / wire::baud - 1;
}

}  // namespace board

ISR(TIMER0_COMPA_vect) {
    board::elapsed_ms = board::elapsed_ms + 1;
    board::work_waiting = true;
}
