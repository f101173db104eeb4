#include "firmware/daq/sampler.hpp"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

using namespace wire::daq;
using wire::Result;

namespace sampler {
namespace {

volatile uint16_t ring[ring_size];
volatile uint16_t head = 0;  // both count values, and wrap
volatile uint16_t tail = 0;
uint32_t forgotten = 0;
volatile uint16_t lost = 0;

// While the interrupt is enabled, nothing else may touch these.
Sampling plan;
uint8_t inputs[input_count];
uint32_t sums[input_count];
uint8_t count = 0;
uint8_t place = 0;
uint16_t rounds_left = 0;
uint8_t wait = 0;
bool converting = false;

void convert() {
    ADMUX = _BV(REFS0) | inputs[place];
    ADCSRA |= _BV(ADSC);
}

void end_frame() {
    const bool fits = static_cast<uint16_t>(head - tail) <= ring_size - count;
    if (!fits && lost != 0xFFFF) lost = lost + 1;
    for (uint8_t i = 0; i < count; ++i) {
        if (fits) {
            ring[head % ring_size] = static_cast<uint16_t>(sums[i] << 6 >> plan.doublings);
            head = head + 1;
        }
        sums[i] = 0;
    }
    rounds_left = 1U << plan.doublings;
    if (--plan.frames == 0) stop();
}

void on_tick() {
    if (--wait != 0) return;
    wait = plan.every;
    if (!converting) {
        converting = true;
        return convert();
    }
    // If the last one was started late, its result is not there yet, and ADC holds another input's.
    loop_until_bit_is_clear(ADCSRA, ADSC);
    // The next conversion starts before the sums are touched, so that its timing does not vary.
    const uint16_t value = ADC;
    const uint8_t done = place;
    if (++place == count) place = 0;
    convert();
    sums[done] += value;
    if (place == 0 && --rounds_left == 0) end_frame();
}

}  // namespace

Result start(const Sampling& sampling) {
    if (sampling.inputs == 0 || sampling.doublings > most_doublings || sampling.ticks < fewest_ticks ||
        sampling.every == 0 || sampling.frames == 0)
        return Result::out_of_range;
    stop();
    plan = sampling;
    count = 0;
    for (uint8_t input = 0; input < input_count; ++input) {
        sums[input] = 0;
        if ((sampling.inputs >> input & 1) != 0) inputs[count++] = input;
    }
    head = 0;
    tail = 0;
    lost = 0;
    forgotten = 0;
    place = 0;
    rounds_left = 1U << plan.doublings;
    wait = 1;
    converting = false;

    // The converter's first conversion takes twice as long, so it is made here and thrown away.
    DIDR0 = 0xFF;
    ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
    convert();
    loop_until_bit_is_clear(ADCSRA, ADSC);

    OCR1A = sampling.ticks - 1;
    TCNT1 = 0;
    TCCR1B = _BV(WGM12) | _BV(CS11);
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
    return Result::ok;
}

void stop() {
    TIMSK1 = 0;
    TCCR1B = 0;
}

bool is_running() {
    return TIMSK1 != 0;
}

uint16_t overruns() {
    uint16_t value = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        value = lost;
    }
    return value;
}

Result fetch(uint32_t first, Block& block) {
    uint16_t held = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        held = head - tail;
    }
    if (first < forgotten || first - forgotten > held) return Result::out_of_order;
    held -= static_cast<uint16_t>(first - forgotten);
    forgotten = first;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        tail = static_cast<uint16_t>(first);
    }
    block.count = held < block_size ? static_cast<uint8_t>(held) : block_size;
    for (uint8_t i = 0; i < block.count; ++i) block.values[i] = ring[(first + i) % ring_size];
    return Result::ok;
}

}  // namespace sampler

ISR(TIMER1_COMPA_vect) {
    sampler::on_tick();
}
