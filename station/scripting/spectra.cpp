// The library `signal`: filters, spectra and step figures.

#include "station/signal/spectra.hpp"

#include <numbers>

#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/filter.hpp"

namespace calstation::lua {

namespace {

int filtered(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options({"low", "high", "order", "causal"});
    const auto order = options["order"] ? static_cast<int>(options["order"].whole(1, 16)) : 2;
    const auto sections =
        butterworth(order, {options["low"].maybe_number(), options["high"].maybe_number()}, rate);
    return call.give(options["causal"].truth_or(false) ? filter(sections, values)
                                                       : filter_zero_phase(sections, values));
}

int resampled(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    return call.give(resample(
        {values, rate}, call.next("the new rate")
                            .number_within(rate / 1e4, 1e7 * rate / static_cast<double>(values.size()))));
}

int spectra(Call& call) {
    const auto input = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options({"output", "segment", "overlap"});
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

int step(Call& call) {
    const auto values = next_samples(call);
    const double rate = next_rate(call);
    const auto found = step_figures({values, rate}, call.next("the band in %").number_or(5) / 100);
    push_table(call.state(), "initial", found.initial, "final", found.final, "rise_time", found.rise_time,
               "overshoot", found.overshoot, "settling_time", found.settling_time);
    return 1;
}

}  // namespace

void open_spectra(Context& context) {
    context.interpreter.define(
        "signal",
        {{"filter", filtered}, {"resample", resampled}, {"welch", spectra}, {"step_figures", step}});
}

}  // namespace calstation::lua
