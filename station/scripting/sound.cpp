// bench.ROLE, for the sound card.

#include "instruments/kinds/sound_card.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/instruments.hpp"

namespace calstation::lua {

namespace {

void play(SoundCard& card, Call& call) {
    const auto signal = read_waveform(call.next("the signal"));
    const auto options = call.options({"carrier", "envelope", "loop"});
    Modulation modulation{.carrier = options["carrier"].maybe_number(),
                          .loop = options["loop"].truth_or(false)};
    if (const auto envelope = options["envelope"]) modulation.envelope = envelope.numbers();
    card.play(signal, modulation);
}

int record(SoundCard& card, Call& call) {
    const auto options = call.options({"seconds", "rate"});
    const auto rate = options["rate"] ? static_cast<unsigned>(options["rate"].whole(4000, 192000)) : 8000;
    return call.give(card.record(options["seconds"].number_within(0.01, 4e6 / rate), rate));
}

}  // namespace

void open_sound(Context& context) {
    define_kind(context, "sound_card",
                {method<SoundCard>(context, "play", play),
                 method<SoundCard>(context, "record", record, Gives::plain_values),
                 method<SoundCard>(context, "stop", [](SoundCard& card, Call&) { card.stop(); })});
}

}  // namespace calstation::lua
