#pragma once

// The kind `digitiser`.

#include <algorithm>
#include <cmath>
#include <vector>

#include "instruments/kinds/time_base.hpp"
#include "instruments/kinds/wired_instrument.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/clipping.hpp"

namespace calstation {

/// Fast, DC-coupled capture of several channels at once.
class Digitiser : public WiredInstrument {
public:
    /// What a procedure asks to have captured.
    struct Capture {
        std::vector<int> channels;  ///< in rising order
        std::vector<double> peaks;  ///< V, the most to expect either way on each
        double seconds = 0;
        double rate = 0;  ///< the least that will do; the recording gives the true one
    };

    explicit Digitiser(const DriverContext& context)
        : WiredInstrument(context, "digitiser", {Wire::Terminal::channel}),
          time_base_(read_time_base(context, crystal_percent)) {}

    const Uncertain& time_base() const { return time_base_; }

    /// In volts, as the channels ch1, ch2, and so on. A channel that was clipped is an error.
    virtual Recording capture(const Capture& wanted) = 0;
    void make_safe() override {}  // it drives nothing

protected:
    /// Refuses a capture that is clipped, or shorter or slower than was asked for.
    static void check(const DriverContext& context, const Recording& recording, const Capture& wanted) {
        for (std::size_t i = 0; i < recording.channels.size(); ++i) {
            const auto& [name, unit, values] = recording.channels[i];
            if (std::ranges::any_of(values, is_overload))
                context.fail(Cause::instrument,
                             "{} has an overload among its samples; capture it on a higher range", name);
            if (const auto level = level_clipped(values, wanted.peaks[i]))
                context.fail(Cause::instrument,
                             "{} is clipped at {:.4g} V; ask for a higher peak, and capture it on that range",
                             name, *level);
        }
        if (recording.rate >= 0.95 * wanted.rate && recording.duration() >= 0.95 * wanted.seconds) return;
        context.fail(Cause::instrument, "the capture has {:.6g} s at {:.6g} Hz, but {} s at {} Hz are needed",
                     recording.duration(), recording.rate, wanted.seconds, wanted.rate);
    }

private:
    Uncertain time_base_;
};

/// The methods that a procedure sees.
namespace digitiser_methods {

/// Adds the wires of `given` to `wanted`, and returns them in the order of their channels.
inline std::vector<Wire> read_captured_wires(const Digitiser& digitiser, const lua::Arg& given,
                                             Digitiser::Capture& wanted) {
    std::vector<Wire> wires;
    for (const auto& name : given.keys()) {
        given[name].allow({"unit", "peak"});
        const auto unit = given[name]["unit"].text_or("");
        const auto wire = digitiser.wire(name, unit);
        wires.push_back(unit.empty() ? Wire{name, wire.terminal, wire.number} : wire);
    }
    sort_wires_of_one_record(digitiser.context(), wires);
    for (const auto& wire : wires) {
        const double peak = given[wire.name]["peak"].in(wire.unit).number_within(1e-12, 1e12);
        wanted.channels.push_back(wire.number);
        wanted.peaks.push_back(std::max(std::abs(wire.volts_for(peak)), std::abs(wire.volts_for(-peak))));
    }
    return wires;
}

inline int capture(Digitiser& digitiser, lua::Call& call) {
    const auto options = call.options();
    Digitiser::Capture wanted{.seconds = options["seconds"].in("s").number_within(1e-9, 1e5)};
    wanted.rate = options["rate"].in("Hz").number_within(1e-3, 4e6 / wanted.seconds);
    if (options["wires"] && options["peaks"]) fail(Cause::script, "give peaks or wires, not both");
    const auto wires = read_captured_wires(digitiser, options["wires"], wanted);
    if (wires.empty()) {
        for (const auto& peak : options["peaks"].list()) {
            wanted.peaks.push_back(peak.in("V").number_within(1e-6, 1e5));
            wanted.channels.push_back(static_cast<int>(wanted.peaks.size()));
        }
    }
    if (wanted.peaks.empty()) options["peaks"].wrong_type("a list with a voltage for each channel");
    auto recording = digitiser.capture(wanted);
    for (std::size_t i = 0; i < wires.size(); ++i) recording.channels.at(i).name = wires[i].name;
    lua::check_for_flat_tops(call.state(), recording, options);
    scale_channels(recording, wires);
    return call.give(recording);
}

}  // namespace digitiser_methods

inline InstrumentKind digitiser_kind() {
    using namespace digitiser_methods;
    return {.name = "digitiser",
            .help = "An oscilloscope, or anything else that captures several channels at once.",
            .accepts = implements<Digitiser>,
            .methods = with_wire_methods({
                method("capture(options: { peaks?: number[], wires?: table<string, table>, seconds: number, "
                       "rate: number, "
                       "flat_tops?: boolean }): Waveform",
                       "A waveform in volts, with channels `ch1` and on, each with the range of its peak. Or "
                       "one of the "
                       "[`wires`](fixtures.md#wires), each given as `{ unit, peak }`; with no `unit` it is "
                       "in volts. "
                       "[Clipping](units.md#overloads) is an error.",
                       Effect::reads_plain_values, capture),
                time_base_method<Digitiser>(),
            })};
}

}  // namespace calstation
