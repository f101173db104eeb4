#pragma once

// The kind `sound_card`.

#include "instruments/kinds/time_base.hpp"
#include "station/biosignal/modulator.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation {

/// Plays modulated biosignals while the procedure does other things, and records a microphone.
class SoundCard : public Instrument {
public:
    explicit SoundCard(const DriverContext& context) : time_base_(read_time_base(context, crystal_percent)) {}

    const Uncertain& time_base() const { return time_base_; }
    SafetyOrder safety_order() const override { return SafetyOrder::drives; }

    /// Follows what was playing without a gap, and returns when it begins to be heard.
    virtual void play(const Recording& millivolts, Modulation modulation) = 0;
    /// Falls silent. It is an error if the sound broke off at any time since it began.
    virtual void stop() = 0;
    /// In shares of full scale, as the channel "sound".
    virtual Recording record(double seconds, unsigned rate) = 0;

private:
    Uncertain time_base_;
};

/// The methods that a procedure sees.
namespace sound_card_methods {

inline void play(SoundCard& card, lua::Call& call) {
    const auto signal = lua::read_waveform(call.next("the signal"));
    const auto options = call.options();
    Modulation modulation{.carrier = options["carrier"].in("Hz").maybe_number(),
                          .loop = options["loop"].truth_or(false)};
    if (const auto envelope = options["envelope"]) modulation.envelope = envelope.numbers();
    card.play(signal, modulation);
}

inline void stop(SoundCard& card, lua::Call& /*call*/) {
    card.stop();
}

inline int record(SoundCard& card, lua::Call& call) {
    const auto options = call.options();
    const auto rate = options["rate"] ? static_cast<unsigned>(options["rate"].whole(4000, 192000)) : 8000;
    return call.give(card.record(options["seconds"].in("s").number_within(0.01, 4e6 / rate), rate));
}

}  // namespace sound_card_methods

inline InstrumentKind sound_card_kind() {
    using namespace sound_card_methods;
    return {
        .name = "sound_card",
        .help = "A sound card, as a source of biosignals and as a recorder.",
        .accepts = implements<SoundCard>,
        .methods = {
            method(
                "play(waveform: Waveform, options?: { carrier?: number, envelope?: number[], loop?: boolean "
                "})",
                "[Modulates](biosignals.md#the-sound-card-simulator) one or two leads in mV while the step "
                "goes on. `envelope` is a polynomial. A break in the sound is an error of that step.",
                Effect::changes_settings, play),
            method("stop()", "Falls silent.", Effect::changes_settings, stop),
            method("record(options: { seconds: number, rate?: integer }): Waveform",
                   "The channel `sound`, in shares of full scale, at 8000 Hz unless given.",
                   Effect::reads_plain_values, record),
            time_base_method<SoundCard>(),
        }};
}

}  // namespace calstation
