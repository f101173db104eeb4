#pragma once

// Eight digital outputs on port A, and three of PWM from timer 4.

#include "firmware/daq/protocol.hpp"

namespace outputs {

void start();
wire::Result set(const wire::daq::Outputs& wanted);
const wire::daq::Outputs& current();
bool any_on();

}  // namespace outputs
