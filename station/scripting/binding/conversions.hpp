#pragma once

// The plain Lua tables that stand for types of ours.

#include "station/core/attachment.hpp"
#include "station/scripting/binding/lua.hpp"
#include "station/signal/response.hpp"

namespace calstation::lua {

/// { rate = 60, start = 0, source = "...", channels = { force = {...} }, units = { force = "" } }
Recording read_waveform(const Arg& table);
template <>
struct Pusher<Recording> {
    static void push(lua_State* state, const Recording& recording);
};

/// { x_label, log_x, y_label, log_y, traces = { { name, style, x, y } } }, or with `panels` that each have
/// the last three.
Plot read_plot(const Arg& table);
template <>
struct Pusher<Plot> {
    static void push(lua_State* state, const Plot& plot);
};

/// { numerator = {...}, denominator = {...}, delay = 0 }
TransferFunction read_system(const Arg& table);
template <>
struct Pusher<TransferFunction> {
    static void push(lua_State* state, const TransferFunction& system);
};

/// A list that is not empty, and a rate in Hz.
std::vector<double> next_samples(Call& call);
double next_rate(Call& call);

}  // namespace calstation::lua
