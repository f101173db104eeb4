#pragma once

// Timer-driven sampling of the analog inputs into a ring.

#include "firmware/daq/protocol.hpp"

namespace sampler {

wire::Result start(const wire::daq::Sampling& sampling);
void stop();
bool is_running();
uint16_t overruns();

/// Forgets the values before `first`, and copies the next ones. They stay, in case the reply is lost.
wire::Result fetch(uint32_t first, wire::daq::Block& block);

}  // namespace sampler
