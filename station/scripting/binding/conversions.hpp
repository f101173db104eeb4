#pragma once

// The plain Lua tables that stand for types of ours.

#include "station/core/attachment.hpp"
#include "station/scripting/binding/lua.hpp"
#include "station/signal/response.hpp"

namespace calstation::lua {

class Interpreter;

/// Declares Waveform, Plot and System, whose fields are the keys that the readers below accept.
void describe_shared_tables(Interpreter& interpreter);

/// Refuses one with an overload in it, which `read_any_waveform` lets through.
Recording read_waveform(const Arg& table);
Recording read_any_waveform(const Arg& table);
/// Reports a slip for each channel that looks clipped, unless the options have `flat_tops`.
void check_for_flat_tops(lua_State* state, const Recording& recording, const Arg& options);
void report_flat_top(lua_State* state, const Channel& channel, double level);
Plot read_plot(const Arg& table);
TransferFunction read_system(const Arg& table);

/// Pushes a Waveform.
template <>
struct Pusher<Recording> {
    static void push(lua_State* state, const Recording& recording);
};

/// Pushes a Plot, with all its traces in `panels`.
template <>
struct Pusher<Plot> {
    static void push(lua_State* state, const Plot& plot);
};

/// Pushes a System.
template <>
struct Pusher<TransferFunction> {
    static void push(lua_State* state, const TransferFunction& system);
};

/// The next argument, as a list of numbers that is not empty.
std::vector<double> next_samples(Call& call);
/// The next argument, as a rate in Hz.
double next_rate(Call& call);

}  // namespace calstation::lua
