#pragma once

// The kind `daq`.

#include <algorithm>
#include <cmath>
#include <set>

#include "firmware/daq/protocol.hpp"
#include "instruments/kinds/board_trip.hpp"
#include "instruments/kinds/time_base.hpp"
#include "instruments/kinds/wired_instrument.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/signal/clipping.hpp"

namespace calstation {

/// An acquisition board, with analogue inputs and with digital and PWM outputs.
class Daq : public WiredInstrument {
public:
    /// What a procedure asks to have sampled.
    struct Sampling {
        std::set<int> inputs;
        double rate = 100;  ///< frames a second; the recording says what the timer made of it
        std::size_t frames = 1;
        int oversample = 1;       ///< a power of two
        std::vector<Wire> wires;  ///< on `inputs`, in their order, if the procedure has named them so
        bool allows_flat_tops = false;
    };

    explicit Daq(const DriverContext& context)
        : WiredInstrument(context, "daq", {Wire::Terminal::input, Wire::Terminal::output}),
          time_base_(read_time_base(context, resonator_percent)) {}

    const Uncertain& time_base() const { return time_base_; }

    SafetyOrder safety_order() const override { return SafetyOrder::enables; }

    /// Both refuse once the outputs have dropped, so that nothing restarts by itself.
    virtual void set_digital(int pin, bool high) = 0;
    virtual void set_pwm(int channel, double duty) = 0;

    /// What was asked for, and its samples in volts, as the channels a0 to a7.
    struct Sampled {
        Sampling asked;
        Recording recording;
    };
    /// Ends any sampling that is under way. The board goes on by itself, and `collect` empties its buffer.
    virtual void start_sampling(const Sampling& sampling) = 0;
    /// Waits for the last frame. A lost frame is an error.
    virtual Sampled finish_sampling() = 0;
    Recording sample(const Sampling& sampling) {
        start_sampling(sampling);
        return finish_sampling().recording;
    }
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

private:
    Uncertain time_base_;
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

inline Daq::Sampling read_sampling(const Daq& board, const lua::Arg& options) {
    Daq::Sampling sampling{.rate = options["rate"].in("Hz").number_within(0.001, 1e6),
                           .allows_flat_tops = options["flat_tops"].truth_or(false)};
    if (const auto wires = options["wires"]) {
        if (options["inputs"]) fail(Cause::script, "give inputs or wires, not both");
        for (const auto& name : wires.keys())
            sampling.wires.push_back(board.wire_on(Wire::Terminal::input, name, wires[name].text()));
        sort_wires_of_one_record(board.context(), sampling.wires);
        for (const auto& wire : sampling.wires) sampling.inputs.insert(wire.number);
    } else {
        for (const auto& input : options["inputs"].list())
            sampling.inputs.insert(static_cast<int>(input.whole(0, wire::daq::input_count - 1)));
    }
    const double seconds = options["seconds"].in("s").number_within(0, 1e6 / sampling.rate);
    sampling.frames = std::max(1L, std::lround(sampling.rate * seconds));
    if (const auto oversample = options["oversample"])
        sampling.oversample = static_cast<int>(oversample.whole(1, 256));
    return sampling;
}

inline void start_sampling(Daq& board, lua::Call& call) {
    board.start_sampling(read_sampling(board, call.options()));
}

inline int finish_sampling(Daq& board, lua::Call& call) {
    auto [asked, recording] = board.finish_sampling();
    for (std::size_t i = 0; i < asked.wires.size(); ++i) recording.channels[i].name = asked.wires[i].name;
    if (!asked.allows_flat_tops) {
        for (const auto& channel : recording.channels) check_rails(board, call, channel);
    }
    scale_channels(recording, asked.wires);
    return call.give(recording);
}

inline int sample(Daq& board, lua::Call& call) {
    start_sampling(board, call);
    return finish_sampling(board, call);
}

inline void digital(Daq& board, lua::Call& call) {
    const auto output = call.next("the output");
    const auto pin = output.is(LUA_TSTRING) ? board.wire_on(Wire::Terminal::output, output.text()).number
                                            : static_cast<int>(output.whole(0, 7));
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
        .methods = with_wire_methods({
            method("sample(options: { inputs?: integer[], wires?: table<string, string>, rate: number, "
                   "seconds: number, "
                   "oversample?: integer, flat_tops?: boolean }): Waveform",
                   "A waveform of the `inputs` in volts, with channels `a0` to `a7`; or of the "
                   "[`wires`](fixtures.md#wires), "
                   "each in the unit that is given for its name. A lost frame is an error. `flat_tops` "
                   "allows an input [at the end of its range](units.md#overloads), such as a logic level.",
                   Effect::reads_plain_values, sample),
            method("start_sampling(options: { inputs?: integer[], wires?: table<string, string>, rate: "
                   "number, seconds: number, "
                   "oversample?: integer, flat_tops?: boolean })",
                   "Begins the same, and returns at once. The board holds 2,048 values. They are fetched "
                   "while the tester plays or "
                   "another board samples, unless sockets share this board.",
                   Effect::changes_settings, start_sampling),
            method("finish_sampling(): Waveform", "Waits for the end of that sampling, and returns it.",
                   Effect::reads_plain_values, finish_sampling),
            method("digital(output: integer|string, high: boolean)",
                   "Sets one of the outputs 0 to 7, or the wire of that name.", Effect::changes_settings,
                   digital),
            method("pwm(output: integer, duty: number)", "Sets a PWM output to a duty from 0 to 1.",
                   Effect::changes_settings, pwm),
            method("trip(cause: string, output: integer): integer, number",
                   "Raises a digital output, and provokes the time-out `host` or `watchdog`. Returns the "
                   "board's [alarm](firmware.md#the-acquisition-board), or 0, and the volts on the input of "
                   "the same number. All outputs are off afterwards.",
                   Effect::changes_settings, daq_methods::trip),
            time_base_method<Daq>(),
        })};
}

}  // namespace calstation
