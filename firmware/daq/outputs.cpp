#include "firmware/daq/outputs.hpp"

#include <avr/io.h>

using namespace wire::daq;

namespace outputs {
namespace {

constexpr uint16_t top = pwm_top - 1;  // 2 kHz
constexpr uint8_t pwm_pins = _BV(PH3) | _BV(PH4) | _BV(PH5);

Outputs state = {};

/// A pin goes high at its match and low at the end of the period. That way round, fast PWM can give 0 %.
uint16_t match_for(uint16_t duty) {
    return duty < pwm_top ? top - duty : 0;
}

void set_matches(const Outputs& outputs) {
    OCR4A = match_for(outputs.duty[0]);
    OCR4B = match_for(outputs.duty[1]);
    OCR4C = match_for(outputs.duty[2]);
}

}  // namespace

void start() {
    // The order is the data sheet's. In a PWM mode the matches would be taken only after the first period,
    // and ICR4 can be written only in a mode that uses it for the top.
    set_matches(state);
    TCCR4A = _BV(WGM41);
    TCCR4B = _BV(WGM43) | _BV(WGM42);
    ICR4 = top;
    TCCR4B = _BV(WGM43) | _BV(WGM42) | _BV(CS41);
    DDRA = 0xFF;
    DDRH = pwm_pins;
}

wire::Result set(const Outputs& wanted) {
    uint8_t timed = 0;
    uint8_t held_high = 0;
    for (uint8_t i = 0; i < pwm_count; ++i) {
        if (wanted.duty[i] > pwm_top) return wire::Result::out_of_range;
        // It cannot give 100 %, so such a pin is taken off the timer.
        if (wanted.duty[i] == pwm_top) {
            held_high |= _BV(PH3) << i;
        } else {
            timed |= (_BV(COM4A1) | _BV(COM4A0)) >> 2 * i;
        }
    }
    state = wanted;
    PORTA = wanted.digital;
    set_matches(wanted);
    PORTH = held_high;
    TCCR4A = timed | _BV(WGM41);
    return wire::Result::ok;
}

const Outputs& current() {
    return state;
}

bool any_on() {
    return (state.digital | state.duty[0] | state.duty[1] | state.duty[2]) != 0;
}

}  // namespace outputs
