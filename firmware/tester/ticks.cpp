#include "firmware/tester/ticks.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

#include "firmware/common/board.hpp"
#include "firmware/tester/ladder.hpp"

namespace ticks {
namespace {

volatile Time slot_began = 0;
volatile Time tick_began = 0;
uint8_t slot = 0;  // only the interrupt touches it

volatile bool ladder_due = false;
volatile uint16_t ladder_code = 0;

void on_slot() {
    const bool is_new_tick = ++slot == wire::tester::axis_count;
    if (is_new_tick && ladder_due) ladder::write(ladder_code);
    slot_began = slot_began + counts_per_slot;
    board::work_waiting = true;
    if (!is_new_tick) return;
    ladder_due = false;
    slot = 0;
    tick_began = slot_began;
}

}  // namespace

void start() {
    OCR1A = counts_per_slot - 1;
    TCCR1B = _BV(WGM12) | _BV(CS11);
    TIMSK1 = _BV(OCIE1A);
}

Time now() {
    Time time = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        const uint16_t count = TCNT1;
        time = slot_began + count;
        // The counter has started again, and its interrupt is still to be served.
        if ((TIFR1 & _BV(OCF1A)) != 0 && count < counts_per_slot / 2) time += counts_per_slot;
    }
    return time;
}

Time next_tick() {
    Time time = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        time = tick_began;
    }
    return time + counts_per_tick;
}

void write_ladder_at_next_tick(uint16_t code) {
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        ladder_code = code;
        ladder_due = true;
    }
}

void cancel_ladder() {
    ladder_due = false;
}

}  // namespace ticks

ISR(TIMER1_COMPA_vect) {
    ticks::on_slot();
}
