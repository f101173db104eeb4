#pragma once

// The kind `digitiser`.

#include <algorithm>
#include <vector>

#include "instruments/kinds/kind.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/clipping.hpp"

namespace calstation {

/// Fast, DC-coupled capture of several channels at once.
class Digitiser : public Instrument {
public:
    /// What a procedure asks to have captured.
    struct Capture {
        std::vector<double> peaks;  ///< V, the most to expect either way on channel 1, 2, and so on
        double seconds = 0;
        double rate = 0;  ///< the least that will do; the recording gives the true one
    };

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
};

/// The methods that a procedure sees.
namespace digitiser_methods {

inline int capture(Digitiser& digitiser, lua::Call& call) {
    const auto options = call.options();
    Digitiser::Capture wanted{.seconds = options["seconds"].in("s").number_within(1e-9, 1e5)};
    wanted.rate = options["rate"].in("Hz").number_within(1e-3, 4e6 / wanted.seconds);
    for (const auto& peak : options["peaks"].list())
        wanted.peaks.push_back(peak.in("V").number_within(1e-6, 1e5));
    if (wanted.peaks.empty()) options["peaks"].wrong_type("a list with a voltage for each channel");
    const auto recording = digitiser.capture(wanted);
    lua::check_for_flat_tops(call.state(), recording, options);
    return call.give(recording);
}

}  // namespace digitiser_methods

inline InstrumentKind digitiser_kind() {
    using namespace digitiser_methods;
    return {.name = "digitiser",
            .help = "An oscilloscope, or anything else that captures several channels at once.",
            .accepts = implements<Digitiser>,
            .methods = {
                method("capture(options: { peaks: number[], seconds: number, rate: number, flat_tops?: "
                       "boolean }): Waveform",
                       "A waveform in volts, with channels `ch1` and on, each with the range of its peak. "
                       "[Clipping](units.md#overloads) is an error.",
                       Effect::reads_plain_values, capture),
            }};
}

}  // namespace calstation
