// bench.ROLE, for the tester and the recorder.

#include "instruments/kinds/tester.hpp"
#include "instruments/kinds/recorder.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/instruments.hpp"

namespace calstation::lua {
namespace {

int play(Tester& tester, Call& call) {
    const auto played = tester.play(read_waveform(call.next("the signal")));
    push_table(call.state(), "samples", static_cast<long>(played.samples), "missed_updates",
               long{played.missed_updates}, "resends", long{played.resends});
    return 1;
}

int travel(Tester& tester, Call& call) {
    const auto& range =
        tester.travel()[call.next("the channel").choice({chart::channels.begin(), chart::channels.end()})];
    return call.give(range.low, range.high);
}

int stored_ladder(Tester& tester, Call& call) {
    const auto stored = tester.stored_ladder();
    return call.give(stored.ladder, stored.damaged);
}

void store_ladder(Tester& tester, Call& call) {
    if (call.remaining() == 0) fail(Cause::script, "give the ladder to store, or nil to erase it");
    const auto ladder = call.next("the ladder");
    tester.store_ladder(ladder ? std::optional(read_ladder(ladder)) : std::nullopt);
}

void set_code(Tester& tester, Call& call) {
    const double code = call.next("the code").any_number();
    if (!(code >= 0 && code <= 0xFFFF) || code != static_cast<std::uint16_t>(code)) {
        fail(Cause::refused, "the ladder's code is a whole number from 0 to 65535, not {}", code);
    }
    tester.set_code(static_cast<std::uint16_t>(code));
}

}  // namespace

void open_tester(Context& context) {
    define_kind(
        context, "recorder",
        {
            method<Recorder>(context, "start",
                             [](Recorder& recorder, Call& call) {
                                 recorder.start(call.next("the chart's label").text_or("for this step"));
                             }),
            method<Recorder>(
                context, "finish",
                [](Recorder& recorder, Call& call) { return call.give(recorder.finish()); },
                Gives::plain_values),
        });
    define_kind(
        context, "tester",
        with_gauge_methods(context,
                           {
                               method<Tester>(context, "play", play),
                               method<Tester>(context, "park", [](Tester& tester, Call&) { tester.park(); }),
                               method<Tester>(context, "travel", travel),
                               method<Tester>(context, "set_code", set_code),
                               method<Tester>(context, "set_resistance",
                                              [](Tester& tester, Call& call) {
                                                  return call.give(long{tester.set_resistance(
                                                      call.next("the resistance").any_number())});
                                              }),
                               method<Tester>(context, "stored_ladder", stored_ladder),
                               method<Tester>(context, "store_ladder", store_ladder),
                           }));
}

}  // namespace calstation::lua
