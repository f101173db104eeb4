// The library `signal`: filters, spectra, step figures and alignment.

#include "station/signal/spectra.hpp"

#include <algorithm>
#include <numbers>

#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/libraries.hpp"
#include "station/signal/align.hpp"
#include "station/signal/compare.hpp"
#include "station/signal/filter.hpp"

namespace calstation::lua {

namespace {

int signal_filter(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options();
    const auto order = options["order"] ? static_cast<int>(options["order"].whole(1, 16)) : 2;
    const auto sections =
        butterworth(order, {options["low"].maybe_number(), options["high"].maybe_number()}, rate);
    return call.give(options["causal"].truth_or(false) ? filter(sections, values)
                                                       : filter_zero_phase(sections, values));
}

int signal_resample(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    return call.give(resample(
        {values, rate}, call.next("the new rate")
                            .number_within(rate / 1e4, 1e7 * rate / static_cast<double>(values.size()))));
}

int signal_welch(Call& call) {
    const auto input = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options();
    const auto output = options["output"] ? options["output"].numbers() : std::vector<double>();
    const auto found =
        welch({input, rate}, options["output"] ? output : input, options["segment"].whole(8, 1L << 24),
              options["overlap"] ? options["overlap"].number_within(0, 0.95) : 0.5);
    push_table(call.state(), "frequency", found.frequency, "power", found.input_power);
    if (output.empty()) return 1;
    std::vector<double> gain;
    std::vector<double> phase;
    for (const auto each : found.response) {
        gain.push_back(std::abs(each));
        const double last = phase.size() < 2 ? 0 : phase.back();
        phase.push_back(last + std::remainder(std::arg(each) * 180 / std::numbers::pi - last, 360));
    }
    set(call.state(), "gain", gain);
    set(call.state(), "phase", phase);
    set(call.state(), "coherence", found.coherence);
    set(call.state(), "output_power", found.output_power);
    return 1;
}

int signal_step_figures(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    const auto found = step_figures({values, rate}, call.next("the band in %").number_or(5) / 100);
    push_table(call.state(), "initial", found.initial, "final", found.final, "rise_time", found.rise_time,
               "overshoot", found.overshoot, "settling_time", found.settling_time);
    return 1;
}

int signal_align(Call& call) {
    const auto reference_values = next_samples(call);
    const Samples reference{reference_values, next_rate(call)};
    const auto run_values = next_samples(call);
    const Samples run{run_values, next_rate(call)};
    const auto timing = follow_timing(reference, run);
    return call.give(
        Spline(run).on_grid(timing.lags[0], timing.clock_ratio / reference.rate, reference.values.size()),
        timing.lags[0], timing.clock_ratio);
}

/// The arguments of a function that compares two lists of samples at one rate.
struct TwoRecords {
    std::vector<double> first;
    std::vector<double> second;
    double rate;

    explicit TwoRecords(Call& call)
        : first(next_samples(call)), second(next_samples(call)), rate(next_rate(call)) {
        if (std::min(first.size(), second.size()) < 8)
            fail(Cause::script, "each list needs at least 8 samples");
    }
};

int signal_gain_and_delay(Call& call) {
    const TwoRecords given(call);
    const auto found = gain_and_delay({given.first, given.rate}, given.second);
    return call.give(found.gain, found.delay);
}

int signal_lag(Call& call) {
    const TwoRecords given(call);
    const auto found = best_lag({given.first, given.rate}, given.second);
    return call.give(found.lag, found.r);
}

int signal_likeness(Call& call) {
    const TwoRecords given(call);
    return call.give(likeness_of_sounds({given.first, given.rate}, given.second));
}

void open_spectra(Context& context) {
    const std::vector<Declaration> functions = {
        {"filter(values: number[], rate: number, options: { low?: number, high?: number, order?: integer, "
         "causal?: boolean }): number[]",
         "Passes the band from `low` to `high` Hz, by a Butterworth filter in second-order sections. Its "
         "order is 2 unless given, and it has zero phase unless `causal`.",
         signal_filter},
        {"resample(values: number[], rate: number, new_rate: number): number[]",
         "The samples at another rate, band-limited.", signal_resample},
        {"welch(values: number[], rate: number, options: { output?: number[], segment: integer, overlap?: "
         "number }): { frequency: number[], power: number[], gain?: number[], phase?: number[], coherence?: "
         "number[], output_power?: number[] }",
         "Spectra by Welch's method, in segments whose length is a power of two. `gain`, `phase`, "
         "`coherence` and `output_power` come only with an `output`.",
         signal_welch},
        {"step_figures(values: number[], rate: number, band_percent?: number): { initial: number, final: "
         "number, rise_time: number, overshoot: number, settling_time: number }",
         "The figures of a response to a step at its first sample. It has settled within 5 % of the step, or "
         "within `band_percent`.",
         signal_step_figures},
        {"align(reference: number[], rate: number, run: number[], run_rate: number): number[], number, "
         "number",
         "The run on the reference's samples, its lag, and its clock ratio.", signal_align},
        {"gain_and_delay(reference: number[], other: number[], rate: number): number, number",
         "The gain of `other`, and its delay in s, for two channels that were sampled together and lie "
         "within a quarter of a cycle.",
         signal_gain_and_delay},
        {"lag(reference: number[], other: number[], rate: number): number, number",
         "The time in `other` at which the reference begins, and Pearson's r there. At least half of the "
         "shorter must overlap.",
         signal_lag},
        {"likeness(phrase: number[], sound: number[], rate: number): number",
         "From 0 to 1: how well the best stretch of `sound` repeats a spoken phrase, by the course of the "
         "level in 16 bands.",
         signal_likeness},
    };
    context.interpreter.define({"signal", section::signals, functions});
}

const Registered<LibraryOpener> spectra_opener({"spectra", open_spectra});

}  // namespace
}  // namespace calstation::lua
