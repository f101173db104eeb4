// The library `signal`.

#include <algorithm>
#include <cmath>

#include "station/polygraph/playback_source.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation::lua {

template <>
struct Pusher<Event> {
    static void push(lua_State* state, const Event& event) {
        push_table(state, "time", event.time, "duration", event.duration, "label", event.label);
    }
};

template <>
struct Pusher<Generator> {
    static void push(lua_State* state, const Generator& generator) {
        lua::push(state, generator.settings);
        set(state, "shape", generator.shape);
    }
};

namespace {

RecordingOptions file_options(const Arg& options) {
    RecordingOptions file{.rate = options["rate"].maybe_number(),
                          .names = parse_channel_map(options["map"].text_or("")),
                          .bridge = options["bridge"].truth_or(false)};
    if (const auto decimal = options["decimal"])
        file.decimal = decimal.choice({"point", "comma"}) == 0 ? Decimal::point : Decimal::comma;
    return file;
}

int open(Context& context, Call& call) {
    auto source = call.next("the signal").text();
    const auto options = call.options({"channels", "seconds", "rescale", "rate", "map", "bridge", "decimal"});
    const auto channels = options["channels"];
    const auto opened =
        open_source(names_a_file(source) ? context.find_file(call.state(), source).string() : source,
                    {.channels = channels ? channels.texts() : std::vector<std::string>(),
                     .seconds = options["seconds"].maybe_number(),
                     .rescale = options["rescale"].truth_or(false),
                     .file = file_options(options)});
    return call.give(opened.signal, opened.generators, opened.remarks);
}

int read(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto options = call.options({"channels", "rate", "map", "bridge", "decimal"});
    auto reading = file_options(options);
    if (const auto channels = options["channels"]) reading.channels = channels.texts();
    reading.remark = [&](const std::string& text) { context.log(text, true); };
    auto file = read_signals(path, reading);
    const auto events = std::move(file.events);
    return call.give(to_recording(std::move(file), reading), events);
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
