// The library `signal`.

#include <algorithm>
#include <cmath>

#include "instruments/playback_source.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/conversions.hpp"

namespace calstation::lua {

template <>
struct Pusher<Generator> {
    static void push(lua_State* state, const Generator& generator) {
        lua::push(state, generator.settings);
        set(state, "shape", generator.shape);
    }
};

namespace {

int open(Context& context, Call& call) {
    auto source = call.next("the signal").text();
    const auto options = call.options({"channels", "seconds", "rescale", "rate"});
    const auto channels = options["channels"];
    const auto opened =
        open_source(names_a_file(source) ? context.find_file(call.state(), source).string() : source,
                    {.channels = channels ? channels.texts() : std::vector<std::string>(),
                     .seconds = options["seconds"].maybe_number(),
                     .rescale = options["rescale"].truth_or(false),
                     .file = {.rate = options["rate"].maybe_number()}});
    return call.give(opened.signal, opened.generators, opened.remarks);
}

int read(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    return call.give(read_recording(path, {.rate = call.options({"rate"})["rate"].maybe_number()}));
}

int path(Call& call) {
    std::vector<Knot> knots;
    for (const auto& point : call.next("the points").list()) {
        const auto pair = point.numbers();
        if (pair.size() != 2) point.wrong_type("{ time, level }");
        knots.push_back({pair[0], pair[1]});
    }
    return call.give(polyline(knots));
}

int slice(Call& call) {
    const auto waveform = call.next("the waveform");
    const auto values = waveform["channels"][call.next("the channel").text()].numbers();
    const double rate = waveform["rate"].number();
    const double start = waveform["start"].number_or(0);
    const double end = start + static_cast<double>(values.size()) / rate;
    const double from = call.next("the start").number_within(start, end);
    const double to = call.next("the end").number_within(from, end);
    return call.give(std::vector(values.begin() + std::lround((from - start) * rate),
                                 values.begin() + std::lround((to - start) * rate)));
}

}  // namespace

void open_signals(Context& context) {
    context.interpreter.define("signal", {{"open", [&](Call& call) { return open(context, call); }},
                                          {"read", [&](Call& call) { return read(context, call); }},
                                          {"path", path},
                                          {"slice", slice}});
}

}  // namespace calstation::lua
