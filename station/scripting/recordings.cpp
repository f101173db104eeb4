// signal.read and signal.slice: waveforms from files, and parts of them.

#include <cmath>

#include "station/formats/signal_file.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/file_options.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

/// Pushes an event that a file has marked.
template <>
struct Pusher<Event> {
    static void push(lua_State* state, const Event& event) {
        push_table(state, "time", event.time, "duration", event.duration, "label", event.label);
    }
};

namespace {

int signal_read(Context& context, Call& call) {
    const auto path = context.find_file(call.state(), call.next("the file").text());
    const auto options = call.options();
    auto reading = read_recording_keys(context, options);
    if (const auto channels = options["channels"]) reading.channels = channels.texts();
    reading.from = options["from"].in("s").maybe_number();
    reading.to = options["to"].in("s").maybe_number();
    auto file = read_signals(path, reading);
    const auto events = std::move(file.events);
    const auto left_out = std::move(file.columns_without_numbers);
    const auto recording = to_recording(std::move(file), reading);
    context.note_file(path);
    check_for_flat_tops(call.state(), recording, options);
    return call.give(recording, events, left_out);
}

int signal_slice(Call& call) {
    const auto waveform = call.next("the waveform");
    const auto values = waveform["channels"][call.next("the channel").text()].numbers();
    const double rate = waveform["rate"].number();
    const double start = waveform["start"].number_or(0);
    const double end = start + static_cast<double>(values.size()) / rate;
    const double from = call.next("the start").in("s").number_within(start, end);
    const double to = call.next("the end").in("s").number_within(from, end);
    const std::span part(values.begin() + std::lround((from - start) * rate),
                         values.begin() + std::lround((to - start) * rate));
    push_plain_values(call.state(), part, Interpreter::of(call.state()).plain_values().unit_of(values));
    return 1;
}

void open_recordings(Context& context) {
    const std::vector<Declaration> functions = {
        {"read(file: string, options?: { channels?: string[], " + recording_option_keys() +
             ", from?: number, to?: number, flat_tops?: boolean }): Waveform, { time: number, duration: "
             "number, label: string }[], string[]",
         "A file as a waveform, its events, and the names of the columns that hold no numbers. `flat_tops` "
         "allows a signal that [looks clipped](units.md#overloads), and the other options say [how to read "
         "the file](files.md#options).",
         reading_with_context(context, signal_read)},
        {"slice(waveform: Waveform, channel: string, from: number, to: number): number[]",
         "The samples of a channel between two times.", signal_slice},
    };
    context.interpreter.define({"signal", section::signals, functions});
}

const Registered<LibraryOpener> recordings_opener({"recordings", open_recordings});

}  // namespace
}  // namespace calstation::lua
