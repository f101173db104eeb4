#include "firmware/daq/outputs.hpp"

#include <avr/io.h>

using namespace wire::daq;

namespace outputs {
namespace {

Outputs state = {};

}  // namespace

void start() {
    DDRA = 0xFF;
    DDRH = _BV(PH3) | _BV(PH4) | _BV(PH5);
    ICR4 = pwm_top - 1;  // 2 kHz
}

wire::Result set(const Outputs& wanted) {
    uint8_t connected = 0;
    for (uint8_t i = 0; i < pwm_count; ++i) {
        if (wanted.duty[i] > pwm_top) return wire::Result::out_of_range;
        // Fast PWM cannot give 0 %, so such a pin is taken off the timer, and is then low.
        if (wanted.duty[i] > 0) connected |= _BV(COM4A1) >> 2 * i;
    }
    state = wanted;
    PORTA = wanted.digital;
    TCCR4A = connected | _BV(WGM41);
    TCCR4B = _BV(WGM43) | _BV(WGM42) | (connected != 0 ? _BV(CS41) : 0);
    OCR4A = wanted.duty[0] - 1;
    OCR4B = wanted.duty[1] - 1;
    OCR4C = wanted.duty[2] - 1;
    return wire::Result::ok;
}

const Outputs& current() {
    return state;
}

bool any_on() {
    return (state.digital | state.duty[0] | state.duty[1] | state.duty[2]) != 0;
}

}  // namespace outputs
