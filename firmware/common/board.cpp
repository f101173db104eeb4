#include "firmware/common/board.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include <avr/cpufunc.h>
#include "firmware/common/protocol.hpp"

namespace board {
namespace {

// The watchdog strikes after 0.25 s, by an oscillator that may be well off.
constexpr uint8_t overdue_ms = 150;
constexpr uint32_t overdue_pattern = 0x57A7C4D6;
constexpr uint16_t starving_ms = 1000;

volatile uint16_t elapsed_ms = 0;
volatile uint8_t unfed_ms = 0;
bool watchdog_reset = false;
bool is_starving = false;
uint16_t starving_since = 0;

/// The bootloader clears MCUSR, but a reset leaves the RAM as it was. So the timer's interrupt leaves this
/// mark when the watchdog is about to strike. After a power-on it is noise.
volatile uint32_t overdue_mark __attribute__((section(".noinit")));

void on_millisecond() {
    elapsed_ms = elapsed_ms + 1;
    work_waiting = true;
    if (unfed_ms == overdue_ms) {
        overdue_mark = overdue_pattern;
    } else {
        unfed_ms = unfed_ms + 1;
    }
}

}  // namespace

volatile bool work_waiting = false;

void start() {
    watchdog_reset = (MCUSR & _BV(WDRF)) != 0 || overdue_mark == overdue_pattern;
    overdue_mark = 0;
    MCUSR = 0;
    asm volatile("wdr");  // a change of its period could otherwise set it off
    // The prescaler may only change within four cycles of WDCE being set.
    constexpr uint8_t quarter_second = _BV(WDE) | _BV(WDP2);
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = 0;  // a reset by the watchdog leaves it running at 16 ms
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = quarter_second;

    TCCR0A = _BV(WGM01);
    OCR0A = F_CPU / 64 / 1000 - 1;
    TCCR0B = _BV(CS01) | _BV(CS00);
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
    if (is_starving && milliseconds() - starving_since < starving_ms) return;
    is_starving = false;
    asm volatile("wdr");
    unfed_ms = 0;
    overdue_mark = 0;
}

void starve_watchdog() {
    is_starving = true;
    starving_since = milliseconds();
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
    board::on_millisecond();
}
