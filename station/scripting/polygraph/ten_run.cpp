// trial.new: one signal, and the charts of its repeated playback.

#include "station/polygraph/ten_run.hpp"

#include "instruments/kinds/recorder.hpp"
#include "instruments/kinds/tester.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/instruments.hpp"

namespace calstation::lua {

template <>
inline constexpr const char* type_name<TenRun> = "trial";

namespace {

TenRun& self(Call& call) {
    return call.next("the trial (call its methods with a colon)").object<TenRun>();
}

int create(Context& context, Call& call) {
    const auto signal = read_waveform(call.next("the signal"));
    const auto& tester = take<Tester>(context, call, "the tester");
    const auto& recorder = take<Recorder>(context, call, "the recorder");
    if (const auto obstacle = playback_obstacle(signal, tester.travel()); !obstacle.empty())
        fail(Cause::refused, "{}", obstacle);
    const auto options = call.options({"responses", "method"});
    Compensation compensation;
    if (const auto method = options["method"])
        compensation.method = static_cast<Compensation::Method>(method.choice({"regularised", "published"}));
    const auto responses = options["responses"];
    responses.allow({"thoracic", "abdominal", "cardio"});
    for (const auto& name : responses.keys()) compensation.responses[name] = read_system(responses[name]);
    push_object(call.state(), TenRun(signal, tester.travel(), recorder.nominal_response(), compensation),
                96 * signal.size());
    return 1;
}

int add(Call& call) {
    auto& trial = self(call);
    const auto recorded = read_waveform(call.next("the chart"));
    const auto count = call.next("the number of playbacks in it");
    count ? trial.add_several(recorded, count.whole(1, 1000)) : trial.add(recorded);
    return 0;
}

int assess(Call& call) {
    const auto& trial = self(call);
    const auto channel = call.next("the channel").text();
    const auto options = call.options({"scale", "align"});
    const auto scale = options["scale"]
                           ? static_cast<Scale>(options["scale"].choice({"none", "shared", "each"}))
                           : Scale::shared;
    const auto result =
        trial.assess(channel, scale, !options["align"] || options["align"].choice({"lag", "drift"}) == 1);
    if (!result.responded) return 0;
    const auto& score = result.score;
    push_table(call.state(), "e_ref", score.e_ref, "e_mean", score.e_mean, "std_mean", score.std_mean, "gain",
               score.gain, "offset", score.offset, "nominal_gain", result.nominal_gain, "clock_ratio",
               result.clock_ratio, "lag_errors", result.lag_errors, "scored_with_markers",
               result.scored_with_markers, "plot", trial.plot(channel, score));
    return 1;
}

}  // namespace

void open_ten_run(Context& context) {
    context.interpreter.define("trial", {{"new", [&](Call& call) { return create(context, call); }}});
    context.interpreter.define_type<TenRun>(
        {{"playback", [](Call& call) { return call.give(self(call).playback()); }},
         {"last_chart", [](Call& call) { return call.give(self(call).last_chart_aligned()); }},
         {"on_playback", [](Call& call) { return call.give(self(call).last_chart_on_playback()); }},
         {"amplitudes", [](Call& call) { return call.give(self(call).amplitudes()); }},
         {"add", add},
         {"assess", assess}});
}

}  // namespace calstation::lua
