// signal.open and signal.path: what the tester plays.

#include "station/polygraph/generators.hpp"
#include "station/polygraph/playback_source.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/polygraph/section.hpp"

namespace calstation::lua {

/// Pushes a generator's settings, with its `shape` among them.
template <>
struct Pusher<Generator> {
    static void push(lua_State* state, const Generator& generator) {
        lua::push(state, generator.settings);
        set(state, "shape", generator.shape);
    }
};

namespace {

int signal_open(Context& context, Call& call) {
    auto source = call.next("the signal").text();
    const auto options = call.options();
    const auto channels = options["channels"];
    const auto opened =
        open_source(names_a_file(source) ? context.find_file(call.state(), source).string() : source,
                    {.channels = channels ? channels.texts() : std::vector<std::string>(),
                     .seconds = options["seconds"].maybe_number(),
                     .rescale = options["rescale"].truth_or(false),
                     .file = read_recording_keys(context, options)});
    return call.give(opened.signal, opened.generators, opened.remarks);
}

int signal_path(Call& call) {
    std::vector<Knot> knots;
    for (const auto& point : call.next("the points").list()) {
        const auto pair = point.numbers();
        if (pair.size() != 2) point.wrong_type("{ time, level }");
        knots.push_back({pair[0], pair[1]});
    }
    return call.give(polyline(knots));
}

void open_playback(Context& context) {
    const std::vector<Declaration> functions = {
        {"open(source: string, options?: { channels?: string[], seconds?: number, rescale?: boolean, " +
             recording_option_keys() + " }): Waveform, table<string, table>, string[]",
         "A [signal](procedures.md#signals) that the tester can play, its generators by channel, and "
         "remarks. A file is read as by `signal.read`.",
         reading_with_context(context, signal_open)},
        {"path(points: number[][]): number[]",
         "Straight lines between points that are each `{ time, level }`, at 60 Hz.", signal_path},
    };
    context.interpreter.define({"signal", section::polygraph, functions});
}

const Registered<LibraryOpener> playback_opener({"playback", open_playback});

}  // namespace
}  // namespace calstation::lua
