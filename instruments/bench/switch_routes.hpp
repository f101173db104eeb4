#pragma once

// How the relays that sockets take in turn come between a socket and the instruments that it uses.

#include "instruments/bench/bench_instrument.hpp"
#include "instruments/bench/fixture.hpp"

namespace calstation {

/// A call that a run is about to make.
struct RoutedCall {
    std::string role;
    bool reads_shared_instrument = false;
};

/// Whether both lead to one serial port, one port of a host, one gateway or one twin.
bool is_same_port(const Address& first, const Address& second);

bool is_switch(const BenchInstrument& instrument);

/// Whether `instrument` is a switch whose routed relays must be this run's during that call.
bool switch_serves(BenchInstrument& instrument, const SettingsUser& user, const RoutedCall& call);

/// Refuses a port or a program's twin that two sockets reach, and a socket's own switch that could feed an
/// instrument of all.
void check_sockets_are_apart(const Fixture& fixture);

/// Refuses what no role can see by itself: a `serves` that names no role, and Modbus roles on one port.
void check_switches_and_buses(const Fixture& fixture);

}  // namespace calstation
