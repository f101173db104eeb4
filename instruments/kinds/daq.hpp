#pragma once

// The kind `daq`.

#include <algorithm>
#include <cmath>
#include <set>

#include "firmware/daq/protocol.hpp"
#include "instruments/kinds/board_trip.hpp"
#include "instruments/kinds/kind.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/clipping.hpp"

namespace calstation {

/// An acquisition board, with analogue inputs and with digital and PWM outputs.
class Daq : public Instrument {
public:
    /// What a procedure asks to have sampled.
    struct Sampling {
        std::set<int> inputs;
        double rate = 100;  ///< frames a second; the recording says what the timer made of it
        std::size_t frames = 1;
        int oversample = 1;  ///< a power of two
    };

    SafetyOrder safety_order() const override { return SafetyOrder::enables; }

    /// Both refuse once the outputs have dropped, so that nothing restarts by itself.
    virtual void set_digital(int pin, bool high) = 0;
    virtual void set_pwm(int channel, double duty) = 0;

    /// In volts, as the channels a0 to a7. A lost frame is an error.
    virtual Recording sample(const Sampling& sampling) = 0;
    /// Whether an input that gave this could as well lie outside the converter's range.
    virtual bool is_at_rail(double volts) const = 0;

    /// What a time-out has done to the board.
    struct Tripped {
        int alarm = 0;
        double volts = 0;  ///< on the input
    };
    /// Raises a digital output that is jumpered to the input of its number, provokes a time-out, and reads
    /// that input. All outputs are off afterwards.
    virtual Tripped trip(BoardTrip cause, int pin) = 0;
};

/// The methods that a procedure sees.
namespace daq_methods {

/// An input may well rest at 0 V, or be a logic level. But a slope that runs into the top of the range was
/// cut.
inline void check_rails(const Daq& board, lua::Call& call, const Channel& channel) {
    const auto [low, high] = std::ranges::minmax(channel.values);
    const bool is_at_top = high > 0.5 && board.is_at_rail(high);
    if (is_at_top && is_cut_flat_at(channel.values, high))
        fail(Cause::instrument, "{} is clipped at {:.4g} V, the top of the board's range", channel.name,
             high);
    if (is_at_top) {
        lua::report_flat_top(call.state(), channel, high);
    } else if (board.is_at_rail(low) && is_cut_flat_at(channel.values, low)) {
        lua::report_flat_top(call.state(), channel, low);
    }
}

inline int sample(Daq& board, lua::Call& call) {
    const auto options = call.options();
    Daq::Sampling sampling{.rate = options["rate"].in("Hz").number_within(0.001, 1e6)};
    for (const auto& input : options["inputs"].list())
        sampling.inputs.insert(static_cast<int>(input.whole(0, wire::daq::input_count - 1)));
    const double seconds = options["seconds"].in("s").number_within(0, 1e6 / sampling.rate);
    sampling.frames = std::max(1L, std::lround(sampling.rate * seconds));
    if (const auto oversample = options["oversample"])
        sampling.oversample = static_cast<int>(oversample.whole(1, 256));
    const auto recording = board.sample(sampling);
    if (!options["flat_tops"].truth_or(false)) {
        for (const auto& channel : recording.channels) check_rails(board, call, channel);
    }
    return call.give(recording);
}

inline void digital(Daq& board, lua::Call& call) {
    const auto pin = static_cast<int>(call.next("the output").whole(0, 7));
    board.set_digital(pin, call.next("its level").truth());
}

inline void pwm(Daq& board, lua::Call& call) {
    const auto channel = static_cast<int>(call.next("the output").whole(0, wire::daq::pwm_count - 1));
    board.set_pwm(channel, call.next("the duty").in("1").any_number());
}

inline int trip(Daq& board, lua::Call& call) {
    const auto cause = lua::read_board_trip(call.next("the time-out"));
    const auto tripped = board.trip(cause, static_cast<int>(call.next("the output").whole(0, 7)));
    return call.give(long{tripped.alarm}, tripped.volts);
}

}  // namespace daq_methods

inline InstrumentKind daq_kind() {
    using namespace daq_methods;
    return {
        .name = "daq",
        .help = "The acquisition board. Its outputs drop when the station is silent for a second.",
        .accepts = implements<Daq>,
        .methods = {
            method("sample(options: { inputs: integer[], rate: number, seconds: number, oversample?: "
                   "integer, flat_tops?: boolean }): Waveform",
                   "A waveform in volts, with channels `a0` to `a7`. A lost frame is an error. `flat_tops` "
                   "allows an input [at the end of its range](units.md#overloads), such as a logic level.",
                   Effect::reads_plain_values, sample),
            method("digital(output: integer, high: boolean)", "Sets one of the outputs 0 to 7.",
                   Effect::changes_settings, digital),
            method("pwm(output: integer, duty: number)", "Sets a PWM output to a duty from 0 to 1.",
                   Effect::changes_settings, pwm),
            method("trip(cause: string, output: integer): integer, number",
                   "Raises a digital output, and provokes the time-out `host` or `watchdog`. Returns the "
                   "board's [alarm](firmware.md#the-acquisition-board), or 0, and the volts on the input of "
                   "the same number. All outputs are off afterwards.",
                   Effect::changes_settings, daq_methods::trip),
        }};
}

}  // namespace calstation
