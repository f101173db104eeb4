#pragma once

// The resistor ladder on ports F and K, and its calibration in EEPROM.

#include <avr/io.h>
#include <stdint.h>

#include "firmware/tester/protocol.hpp"

namespace ladder {

void start();

/// Sets the level of each switch's pin; the host knows what that does. Call with interrupts off, so that
/// the two halves change back to back.
inline void write(uint16_t code) {
    const uint8_t low = code;
    const uint8_t high = code >> 8;
    PORTF = low;
    PORTK = high;
}

wire::tester::LadderCalibration load();

/// Takes up to 0.3 s. False if it does not read back.
bool save(const wire::tester::LadderCalibration& calibration);

wire::tester::Switches switches();
/// False if it does not read back.
bool save(wire::tester::Switches kind);

}  // namespace ladder
