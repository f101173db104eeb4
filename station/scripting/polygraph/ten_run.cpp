// trial.new: one signal, and the charts of its repeated playback.

#include "station/polygraph/ten_run.hpp"

#include "instruments/kinds/recorder.hpp"
#include "instruments/kinds/tester.hpp"
#include "station/polygraph/playback_limits.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/curves.hpp"
#include "station/scripting/instruments.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/polygraph/section.hpp"

namespace calstation::lua {

/// What a script holds of a ten-run test.
struct Trial {
    TenRun runs;
    Tester* tester;  ///< that plays it; it lasts as long as the run
};

template <>
inline constexpr const char* type_name<Trial> = "trial";

namespace {

Trial& next_trial(Call& call) {
    return call.next("the trial (call its methods with a colon)").object<Trial>();
}

TenRun& this_trial(Call& call) {
    return next_trial(call).runs;
}

int trial_new(Context& context, Call& call) {
    const auto signal = read_waveform(call.next("the signal"));
    auto& tester = take_instrument<Tester>(context, call, "the tester");
    const auto& recorder = take_instrument<Recorder>(context, call, "the recorder");
    if (const auto obstacle = playback_obstacle(signal, tester.travel()); !obstacle.empty())
        fail(Cause::refused, "{}", obstacle);
    const auto options = call.options();
    Compensation compensation;
    if (const auto method = options["method"])
        compensation.method = static_cast<Compensation::Method>(method.choice({"regularised", "published"}));
    const auto responses = options["responses"];
    responses.allow({"thoracic", "abdominal", "cardio"});
    for (const auto& name : responses.keys()) compensation.responses[name] = read_system(responses[name]);
    push_object(call.state(),
                Trial{{signal, tester.travel(), recorder.nominal_response(), compensation}, &tester},
                128 * signal.size());
    return 1;
}

int trial_add(Call& call) {
    auto& trial = this_trial(call);
    const auto recorded = read_waveform(call.next("the chart"));
    if (const auto count = call.next("the number of playbacks in it")) {
        trial.add_several(recorded, count.whole(1, 1000));
    } else {
        trial.add(recorded);
    }
    return 0;
}

/// By the carriage's own calibration, if one is given that holds wherever the signal goes.
PlaybackError playback_error_of(Tester& tester, std::size_t channel, const Arg& calibration) {
    auto error = tester.playback_error(channel);
    if (!calibration) return error;
    if (channel == chart::gsr) fail(Cause::script, "gsr has no carriage to have a calibration");
    const auto curve = calibration.object<CurveWithPoints>().fit.curve;
    const auto travel = tester.travel()[channel];
    if (curve.low > travel.low || curve.high < travel.high) return error;
    error.at_level = [curve, channel](double level) {
        return curve.predict(level) / chart::millimetres_per_unit.at(channel) - level;
    };
    return error;
}

void push_uncertain_figures(lua_State* state, const UncertainChannelResult& found) {
    const auto percent = [](const Uncertain& units) {
        return Quantity{units * (100 / chart::full_scale), "%"};
    };
    const auto ratio = [](const Uncertain& value) { return Quantity{value, "1", Quantity::Origin::derived}; };
    std::vector<Quantity> lags;
    lags.reserve(found.lag_errors.size());
    for (const auto& lag : found.lag_errors) lags.push_back({lag, "s"});
    push_table(state, "e_ref", percent(found.score.e_ref), "e_mean", percent(found.score.e_mean), "std_mean",
               percent(found.score.std_mean), "gain", ratio(found.score.gain), "clock_ratio",
               ratio(found.clock_ratio), "lags", lags);
    if (!lags.empty()) set(state, "mean_lag", Quantity{found.mean_lag_error, "s"});
}

int trial_assess(Call& call) {
    const auto& [trial, tester] = next_trial(call);
    const auto channel = call.next("the channel").text();
    const auto options = call.options();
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
    const int assessment = lua_gettop(call.state());
    const auto error = playback_error_of(*tester, chart::index_of(channel), options["calibration"]);
    push_uncertain_figures(call.state(), trial.with_uncertainty(channel, result, error));
    lua_setfield(call.state(), assessment, "quantities");
    lua_pushvalue(call.state(), assessment);
    return 1;
}

int trial_refine(Call& call) {
    auto& trial = this_trial(call);
    const auto round = trial.refine(call.next("the least gain in %").number_within(0, 100) / 100);
    return call.give(round.goes_on, round.e_ref);
}

int trial_playback(Call& call) {
    return call.give(this_trial(call).playback());
}

int trial_amplitudes(Call& call) {
    return call.give(this_trial(call).amplitudes());
}

int trial_last_chart(Call& call) {
    return call.give(this_trial(call).last_chart_aligned());
}

int trial_on_playback(Call& call) {
    const auto& trial = this_trial(call);
    const auto other = call.next("the recording");
    return call.give(other ? trial.on_playback_by_markers(read_waveform(other))
                           : trial.last_chart_on_playback());
}

void describe_assessment(Interpreter& interpreter) {
    const std::vector<Field> fields = {
        {"e_ref: number", "E_REF, the mean distance of the runs from the reference."},
        {"e_mean: number", "E_MEAN, the mean distance of the runs from their own mean."},
        {"std_mean: number", "STD_MEAN, the mean standard deviation of that distance."},
        {"gain: number", "The gain that was fitted."},
        {"offset: number", "The offset that was fitted."},
        {"nominal_gain: number", "The gain that a nominal unit scores on the same playback."},
        {"clock_ratio: number", "The ratio of the recorder's and the tester's clocks."},
        {"lag_errors: number[]", "For each run, in s: the lag behind `gsr`, less the nominal lag."},
        {"scored_with_markers: boolean", "Whether the signal alone was too flat to fit a gain to."},
        {"quantities: table<string, quantity|quantity[]>",
         "With [their uncertainties](procedures.md#their-uncertainty): `e_ref`, `e_mean` and `std_mean` in "
         "%, `gain`, "
         "`clock_ratio`, and the `lags` and their `mean_lag` in s."},
        {"plot: Plot", "The runs over the reference, with the error beneath."},
    };
    interpreter.describe_type(
        {.name = "Assessment",
         .help = "The [figures](procedures.md#the-three-figures) of one channel of a trial.",
         .fields = fields});
}

void open_ten_run(Context& context) {
    const std::vector<Declaration> functions = {
        {"new(waveform: Waveform, tester: instrument, recorder: instrument, options?: { responses?: "
         "table<string, System>, method?: 'regularised'|'published' }): trial",
         "One signal between markers, [compensated](dynamics.md#compensate) for any `responses` by channel. "
         "The `method` is `regularised` or `published`.",
         with_context(context, trial_new)},
    };
    const std::vector<Declaration> methods = {
        {"playback(): Waveform", "What to play.", trial_playback},
        {"amplitudes(): table<string, number>",
         "The share of each channel's amplitude that compensation has kept.", trial_amplitudes},
        {"add(chart: Waveform, count?: integer)", "Takes a chart of one playback, or of `count` of them.",
         trial_add},
        {"last_chart(): Waveform", "The last chart, aligned with the signal.", trial_last_chart},
        {"on_playback(recording?: Waveform): Waveform",
         "The last chart, on the samples of the playback; or another `recording` of it, each channel placed "
         "by its own markers.",
         trial_on_playback},
        {"refine(least_percent: number): boolean, table<string, number>",
         "[Corrects](dynamics.md#refinement) the playback by the error of its charts, and forgets them. "
         "Returns false once no "
         "channel's E_REF has fallen by `least_percent`, and each E_REF that it found.",
         trial_refine},
        {"assess(channel: string, options?: { scale?: 'none'|'shared'|'each', align?: 'lag'|'drift', "
         "calibration?: curve }): "
         "Assessment?",
         "The figures and a plot, or nil if the channel lacks the markers. `scale` is `none`, `shared` (the "
         "default) or `each`, and `align` is `lag` or `drift` (the default). `calibration` gives the "
         "carriage's mm at each level.",
         trial_assess},
    };
    context.interpreter.define({"trial", section::polygraph, functions});
    context.interpreter.define_type<Trial>(
        {.name = type_name<Trial>,
         .help = "One signal, and the charts that a polygraph made of its repeated playback.",
         .methods = methods});
    describe_assessment(context.interpreter);
}

const Registered<LibraryOpener> ten_run_opener({"ten_run", open_ten_run});

}  // namespace
}  // namespace calstation::lua
