// The library `physiology`, and the comparisons in `signal` and `stats` that go with it.

#include "station/biosignal/physiology.hpp"

#include <cmath>
#include <numbers>

#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/align.hpp"
#include "station/biosignal/beats.hpp"

namespace calstation::lua {

template <>
struct Pusher<Conductance::Response> {
    static void push(lua_State* state, const Conductance::Response& each) {
        push_table(state, "onset", each.onset, "peak", each.peak, "amplitude", each.amplitude);
    }
};

template <>
struct Pusher<Conductance> {
    static void push(lua_State* state, const Conductance& each) {
        push_table(state, "level", each.level, "responses", each.responses);
    }
};

namespace {

/// A function of samples and their rate, and of whatever else it takes from the call.
template <typename Work>
Function of_samples(Work work) {
    return [work](Call& call) {
        const auto values = next_samples(call);
        const Samples samples{values, next_rate(call)};
        if constexpr (std::is_invocable_v<Work, Samples>) {
            return call.give(work(samples));
        } else {
            return work(samples, call);
        }
    };
}

std::vector<double> next_beats(Call& call) {
    return call.next("the beats").numbers();
}

int of_variability(Call& call) {
    const auto found = variability(next_beats(call));
    push_table(call.state(), "mean_rate", found.mean_rate, "sdnn", found.sdnn, "rmssd", found.rmssd, "pnn50",
               found.pnn50, "sd1", found.sd1, "sd2", found.sd2);
    return 1;
}

int rate_of_beats(Call& call) {
    const auto beats = next_beats(call);
    const double rate = next_rate(call);
    return call.give(
        heart_rate(beats, rate, std::lround(rate * call.next("the seconds").number_within(0, 1e7 / rate))));
}

int matched(Call& call) {
    const auto expected = next_beats(call);
    const auto found = next_beats(call);
    return call.give(
        static_cast<long>(matched_beats(expected, found, call.next("the tolerance").number_or(0.15))));
}

int beat_flags(Call& call) {
    const auto beats = next_beats(call);
    return call.give(flag_beats(beats, call.next("the seconds").number()));
}

int jump_flags(Samples samples, Call& call) {
    const double jump = call.next("the jump").number();
    return call.give(flag_jumps(
        samples, jump,
        std::lround(samples.rate * call.next("the seconds").number_within(0, 1e4 / samples.rate))));
}

int quality(Call& call) {
    const auto flags = next_samples(call);
    const auto shares = call.next("the motion");
    const auto found = detection_quality(flags, shares ? shares.numbers() : std::vector<double>());
    push_table(call.state(), "pdp", found.pdp, "noe", found.noe, "qoss", found.qoss, "qoso", found.qoso);
    return 1;
}

int locked(Samples samples, Call& call) {
    const auto found = lock_in(samples, call.next("the frequency").number());
    return call.give(std::abs(found), std::arg(found) * 180 / std::numbers::pi);
}

int aligned(Samples reference, Call& call) {
    const auto values = next_samples(call);
    const Samples run{values, next_rate(call)};
    const auto timing = follow_timing(reference, run);
    return call.give(
        Spline(run).on_grid(timing.lags[0], timing.clock_ratio / reference.rate, reference.values.size()),
        timing.lags[0], timing.clock_ratio);
}

int compared(Call& call, bool paired) {
    const auto first = next_samples(call);
    const auto second = next_samples(call);
    if (first.size() != second.size())
        fail(Cause::script, "the lists have {} and {} values", first.size(), second.size());
    return call.give(paired ? paired_probability(first, second) : pearson(first, second));
}

}  // namespace

void open_physiology(Context& context) {
    context.interpreter.define(
        "physiology", {{"ecg_beats", of_samples(ecg_beats)},
                       {"pulse_beats", of_samples(pulse_beats)},
                       {"variability", of_variability},
                       {"heart_rate", rate_of_beats},
                       {"matched", matched},
                       {"conductance", of_samples(split_conductance)},
                       {"breathing_rate", of_samples(breathing_rate)},
                       {"motion", of_samples([](Samples samples, Call& call) {
                            return call.give(motion_share(samples, call.next("the threshold").number()));
                        })},
                       {"flag_jumps", of_samples(jump_flags)},
                       {"flag_beats", beat_flags},
                       {"quality", quality},
                       {"mobd", [](Call& call) { return call.give(mobd(next_samples(call))); }}});
    context.interpreter.define("signal", {{"lock_in", of_samples(locked)}, {"align", of_samples(aligned)}});
    context.interpreter.define("stats", {{"pearson", [](Call& call) { return compared(call, false); }},
                                         {"paired", [](Call& call) { return compared(call, true); }}});
}

}  // namespace calstation::lua
