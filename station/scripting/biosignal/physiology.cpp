// The library `physiology`, and the functions of `signal` that serve biosignal devices.

#include "station/biosignal/physiology.hpp"

#include <cmath>
#include <numbers>

#include "station/biosignal/beats.hpp"
#include "station/biosignal/modulator.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

/// Pushes one response of the skin's conductance.
template <>
struct Pusher<Conductance::Response> {
    static void push(lua_State* state, const Conductance::Response& each) {
        push_table(state, "onset", each.onset, "peak", each.peak, "amplitude", each.amplitude);
    }
};

/// Pushes what `physiology.conductance` returns.
template <>
struct Pusher<Conductance> {
    static void push(lua_State* state, const Conductance& each) {
        push_table(state, "level", each.level, "responses", each.responses);
    }
};

namespace {

constexpr const char* biosignals_section = "Biosignals";

/// For a function that takes samples and their rate, and nothing else.
template <auto analyse>
int analyse_samples(Call& call) {
    const auto values = next_samples(call);
    return call.give(analyse({values, next_rate(call)}));
}

std::vector<double> next_beats(Call& call) {
    return call.next("the beats").numbers();
}

int physiology_variability(Call& call) {
    const auto found = variability(next_beats(call));
    push_table(call.state(), "mean_rate", found.mean_rate, "sdnn", found.sdnn, "rmssd", found.rmssd, "pnn50",
               found.pnn50, "sd1", found.sd1, "sd2", found.sd2);
    return 1;
}

int physiology_heart_rate(Call& call) {
    const auto beats = next_beats(call);
    const double rate = next_rate(call);
    return call.give(
        heart_rate(beats, rate, std::lround(rate * call.next("the seconds").number_within(0, 1e7 / rate))));
}

int physiology_matched(Call& call) {
    const auto expected = next_beats(call);
    const auto found = next_beats(call);
    return call.give(
        static_cast<long>(matched_beats(expected, found, call.next("the tolerance").number_or(0.15))));
}

int physiology_flag_beats(Call& call) {
    const auto beats = next_beats(call);
    return call.give(flag_beats(beats, call.next("the seconds").number()));
}

int physiology_motion(Call& call) {
    const auto values = next_samples(call);
    const Samples samples{values, next_rate(call)};
    return call.give(motion_share(samples, call.next("the threshold").number()));
}

int physiology_flag_jumps(Call& call) {
    const auto values = next_samples(call);
    const Samples samples{values, next_rate(call)};
    const double jump = call.next("the jump").number();
    return call.give(flag_jumps(
        samples, jump,
        std::lround(samples.rate * call.next("the seconds").number_within(0, 1e4 / samples.rate))));
}

int physiology_quality(Call& call) {
    const auto flags = next_samples(call);
    const auto shares = call.next("the motion");
    const auto found = detection_quality(flags, shares ? shares.numbers() : std::vector<double>());
    push_table(call.state(), "pdp", found.pdp, "noe", found.noe, "qoss", found.qoss, "qoso", found.qoso);
    return 1;
}

int physiology_mobd(Call& call) {
    return call.give(mobd(next_samples(call)));
}

int signal_lock_in(Call& call) {
    const auto values = next_samples(call);
    const Samples samples{values, next_rate(call)};
    const double frequency = call.next("the frequency").number();
    const auto flags = call.next("the flags");
    const auto found = lock_in(samples, frequency, flags ? flags.numbers() : std::vector<double>());
    return call.give(std::abs(found), std::arg(found) * 180 / std::numbers::pi);
}

int signal_in_millivolts(Call& call) {
    return call.give(in_millivolts(read_waveform(call.next("the waveform"))));
}

void open_physiology(Context& context) {
    const std::vector<Declaration> physiology_functions = {
        {"ecg_beats(values: number[], rate: number): number[]",
         "The times of the beats in an ECG, by Elgendi's two moving averages with his published settings.",
         analyse_samples<ecg_beats>},
        {"pulse_beats(values: number[], rate: number): number[]",
         "The times of the systolic peaks of a pulse, by Elgendi's two moving averages with his published "
         "settings.",
         analyse_samples<pulse_beats>},
        {"matched(expected: number[], found: number[], tolerance?: number): integer",
         "How many of the expected beats were found, within 0.15 s or the `tolerance`.", physiology_matched},
        {"variability(beats: number[]): { mean_rate: number, sdnn: number, rmssd: number, pnn50: number, "
         "sd1: number, sd2: number }",
         "The variability of the heart rate. The rate is in beats a minute, `pnn50` in %, and the others in "
         "ms.",
         physiology_variability},
        {"heart_rate(beats: number[], rate: number, seconds: number): number[]",
         "Beats a minute, on an even grid from time 0.", physiology_heart_rate},
        {"conductance(values: number[], rate: number): { level: number[], responses: { onset: number, peak: "
         "number, amplitude: number }[] }",
         "Splits skin conductance in µS into its `level`, below 0.05 Hz, and its `responses`, which rise "
         "0.05 µS and peak within 5 s. Each response has an `onset`, a `peak` and an `amplitude`.",
         analyse_samples<split_conductance>},
        {"breathing_rate(values: number[], rate: number): number",
         "Breaths a minute; NaN with fewer than three breaths.", analyse_samples<breathing_rate>},
        {"motion(values: number[], rate: number, threshold: number): number[]",
         "For each window of 1 s, with half overlap: the share of it in which the size is above the "
         "threshold (QOS).",
         physiology_motion},
        {"flag_jumps(values: number[], rate: number, jump: number, seconds: number): number[]",
         "A flag (DET) for each window of 1 s, with half overlap: 1 where the signal changes by more than "
         "`jump` "
         "within `seconds`.",
         physiology_flag_jumps},
        {"flag_beats(beats: number[], seconds: number): number[]",
         "A flag for each of the same windows, for a record of that many seconds: 1 where an interval lies "
         "outside 0.3 "
         "to 2 s, or 30 % from the one before.",
         physiology_flag_beats},
        {"quality(flags: number[], motion?: number[]): { pdp: number, noe: number, qoss: number, qoso: "
         "number }",
         "From each window's flag and share of motion: the % of windows with no flag (`pdp`), the flags that "
         "begin in a minute (`noe`), the mean share of motion in % (`qoss`), and the % of the motion that "
         "falls on flags (`qoso`).",
         physiology_quality},
        {"mobd(values: number[]): number[]",
         "|d0·d1·d2|/8 of the last three backward differences, at each sample.", physiology_mobd},
    };
    const std::vector<Declaration> signal_functions = {
        {"lock_in(values: number[], rate: number, hz: number, flags?: number[]): number, number",
         "The amplitude of the cosine at that frequency, and its phase in degrees. With `flags`, only the "
         "samples count whose flag is not 0.",
         signal_lock_in},
        {"in_millivolts(waveform: Waveform): Waveform",
         "The waveform with every channel in mV. A channel must be in V, mV or µV, or have no unit, which "
         "counts as mV.",
         signal_in_millivolts},
    };
    context.interpreter.define({"physiology", biosignals_section, physiology_functions});
    context.interpreter.define({"signal", biosignals_section, signal_functions});
}

const Registered<LibraryOpener> physiology_opener({"physiology", open_physiology});

}  // namespace
}  // namespace calstation::lua
