#include "station/polygraph/ten_run.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// Chart units of standard deviation below which a fitted gain would be mostly noise.
constexpr double flattest_signal = 100;

std::size_t checked_index(std::string_view channel) {
    const auto index = chart::index_of(channel);
    if (index == chart::channels.size()) fail(Cause::input, "there is no channel '{}'", channel);
    return index;
}

Values within(Values values, Window window) {
    const auto first = static_cast<std::size_t>(std::lround(window.begin * chart::rate));
    return values.subspan(first, std::lround(window.end * chart::rate) + 1 - first);
}

/// The start of the `count` samples in which the runs stray furthest from the reference.
std::size_t worst_stretch(Values reference, const Score& score, std::size_t count) {
    std::vector<double> total = {0};
    for (std::size_t k = 0; k < reference.size(); ++k) {
        total.push_back(total.back());
        for (const auto& run : score.runs) total.back() += std::pow(run[k] - reference[k], 2);
    }
    std::size_t worst = 0;
    for (std::size_t first = 0; first + count < total.size(); ++first) {
        if (total[first + count] - total[first] > total[worst + count] - total[worst]) worst = first;
    }
    return worst;
}

}  // namespace

Samples TenRun::Chart::samples(std::size_t channel) const {
    const auto* found = find_named(recorded.channels, chart::channels[channel]);
    if (found == nullptr)
        fail(Cause::input, "{} has no channel '{}'", recorded.source, chart::channels[channel]);
    return {found->values, recorded.rate};
}

TenRun::TenRun(const Recording& signal, const chart::Ranges& travel,
               const std::map<std::string, TransferFunction>& nominal, const Compensation& compensation)
    : marked_(add_markers(signal, travel)),
      played_(compensate(marked_.playback, compensation, travel)),
      travel_(travel),
      nominal_responses_(nominal),
      compensated_responses_(compensation.responses) {
    compute_nominal_charts();
}

void TenRun::compute_nominal_charts() {
    for (std::size_t index = 0; index < nominal_.size(); ++index) {
        const auto& channel = playback().channels[index];
        const auto found = nominal_responses_.find(channel.name);
        if (found == nominal_responses_.end())
            fail(Cause::input, "the fixture gives no nominal response for '{}'", channel.name);
        nominal_[index] = respond(found->second, {channel.values, chart::rate});
    }
}

void TenRun::add(Recording recorded) {
    Chart added{.recorded = std::move(recorded)};
    for (std::size_t index = 0; index < nominal_.size(); ++index) {
        const auto match =
            find_markers({nominal_[index], chart::rate}, marked_.marker_size, added.samples(index));
        added.markers[index] = match;
        if (match && match->likeness > added.clearest.likeness) added.clearest = *match;
    }
    if (added.clearest.likeness == 0) {
        fail(Cause::instrument,
             "{} ({:.1f} s) does not show both markers of the {:.1f} s playback on any channel; check that "
             "it is "
             "the right chart, and that it ran from before the playback until after it",
             added.recorded.source, added.recorded.duration(), playback().duration());
    }
    charts_.push_back(std::move(added));
}

void TenRun::add_several(const Recording& recorded, std::size_t count) {
    const Chart whole{recorded};
    std::vector<Samples> markers;
    std::vector<Samples> channels;
    for (std::size_t index = 0; index < nominal_.size(); ++index) {
        markers.push_back({Values(nominal_[index]).first(marked_.marker_size), chart::rate});
        channels.push_back(whole.samples(index));
    }
    const auto times = likeliest_markers(markers, channels, 2 * count);
    if (times.size() < 2 * count)
        fail(Cause::instrument,
             "{} shows {} of the {} markers of {} playbacks; it must run through all of them",
             recorded.source, times.size(), 2 * count, count);
    const auto place = [&](double time) {
        return std::clamp(std::lround(time * recorded.rate), 0L, static_cast<long>(recorded.size()));
    };
    for (std::size_t run = 0; run < count; ++run) {
        const long first = place(times[2 * run] - 0.5);
        const long last =
            place(times[2 * run + 1] + static_cast<double>(marked_.marker_size) / chart::rate + 0.5);
        Recording part{.rate = recorded.rate,
                       .source = fmt::format("part {} of {}", run + 1, recorded.source)};
        for (const auto& each : recorded.channels)
            part.channels.push_back(
                {each.name, each.unit, {each.values.begin() + first, each.values.begin() + last}});
        add(std::move(part));
    }
}

Recording TenRun::last_chart_aligned() const {
    if (charts_.empty()) fail(Cause::script, "no chart has been added yet");
    const auto& last = charts_.back();
    const auto [lag, ratio, likeness] = last.clearest;
    const auto count = within(nominal_[0], marked_.signal).size();
    Recording result{.rate = last.recorded.rate, .source = last.recorded.source};
    for (std::size_t index = 0; index < nominal_.size(); ++index) {
        // To the nearest sample, without interpolating, which would smooth the noise.
        const auto samples = last.samples(index);
        auto& channel = result.channels.emplace_back(Channel{.name = std::string(chart::channels[index])});
        for (double k = 0; k < static_cast<double>(count) / chart::rate * result.rate; ++k) {
            const long nearest = std::lround((lag + ratio * marked_.signal.begin) * result.rate + ratio * k);
            channel.values.push_back(samples.values[std::clamp(nearest, 0L, std::ssize(samples.values) - 1)]);
        }
    }
    return result;
}

Recording TenRun::last_chart_on_playback() const {
    if (charts_.empty()) fail(Cause::script, "no chart has been added yet");
    const auto& last = charts_.back();
    // The ladder moves in steps, so the motors' markers give the better ratio.
    std::vector<double> ratios;
    for (std::size_t index = 0; index < chart::gsr; ++index) {
        if (last.markers[index]) ratios.push_back(last.markers[index]->clock_ratio);
    }
    const auto timing = last.markers[chart::gsr].value_or(last.clearest);
    const double ratio = ratios.empty() ? timing.clock_ratio : mean(ratios);
    const double lag = timing.lag + (timing.clock_ratio - ratio) * playback().duration() / 2;
    Recording result{.rate = chart::rate, .source = last.recorded.source};
    for (std::size_t index = 0; index < nominal_.size(); ++index) {
        result.channels.push_back(
            {std::string(chart::channels[index]), "",
             Spline(last.samples(index)).on_grid(lag, ratio / chart::rate, playback().size())});
    }
    return result;
}

Recording TenRun::on_playback_by_markers(const Recording& recorded) const {
    Recording result{.rate = chart::rate, .source = recorded.source};
    for (const auto& [name, unit, values] : recorded.channels) {
        const Samples command{playback().channels[checked_index(name)].values, chart::rate};
        const Samples samples{values, recorded.rate};
        const auto match = find_markers(command, marked_.marker_size, samples);
        if (!match)
            fail(Cause::instrument, "{} does not show both markers on {}; check its sensor and its wire",
                 recorded.source, name);
        result.channels.push_back(
            {name, unit,
             Spline(samples).on_grid(match->lag, match->clock_ratio / chart::rate, playback().size())});
    }
    return result;
}

std::vector<Samples> TenRun::runs_of(std::size_t channel) const {
    std::vector<Samples> runs;
    runs.reserve(charts_.size());
    for (const auto& each : charts_) runs.push_back(each.samples(channel));
    return runs;
}

std::optional<Timing> TenRun::timing_against_nominal(std::size_t channel) const {
    Timing start{.clock_ratio = 0};
    for (const auto& each : charts_) {
        if (!each.markers[channel]) return std::nullopt;
        start.clock_ratio += each.markers[channel]->clock_ratio / static_cast<double>(charts_.size());
    }
    for (const auto& each : charts_) {
        const auto& match = *each.markers[channel];
        start.lags.push_back(match.lag + (match.clock_ratio - start.clock_ratio) * playback().duration() / 2);
    }
    return refine_timing({nominal_[channel], chart::rate}, runs_of(channel), start, true);
}

ChannelResult TenRun::assess(std::string_view channel, Scale scale, bool drift) const {
    if (charts_.size() < 2)
        fail(Cause::script, "repeatability needs at least two charts, not {}", charts_.size());
    const auto index = checked_index(channel);
    const auto found = timing_against_nominal(index);
    if (!found) return {};
    ChannelResult result{
        .responded = true, .clock_ratio = found->clock_ratio, .has_fitted_ratio = drift, .scale = scale};
    const auto runs = runs_of(index);
    result.alignment =
        alignment_error(score({nominal_[index], chart::rate}, runs, *found, Scale::each), chart::rate);

    // Lags are compared in the middle of the playback, where they do not depend on the fitted ratios.
    const double middle = playback().duration() / 2;
    if (const auto gsr = index == chart::gsr ? found : timing_against_nominal(chart::gsr)) {
        for (std::size_t i = 0; i < charts_.size(); ++i) {
            result.lag_errors.push_back(found->lags[i] - gsr->lags[i] +
                                        (found->clock_ratio - gsr->clock_ratio) * middle);
        }
    }

    const Samples reference{marked_.playback.channels[index].values, chart::rate};
    result.scored_with_markers = sample_deviation(within(reference.values, marked_.signal)) < flattest_signal;
    const Window window = result.scored_with_markers ? Window{} : marked_.signal;

    const std::vector<Samples> ideal = {{nominal_[index], chart::rate}};
    const auto ideal_timing = refine_timing(reference, ideal, {{0}}, false, window);
    result.nominal_gain = score(reference, ideal, ideal_timing, Scale::shared, window).gain;

    Timing timing{.clock_ratio = drift ? found->clock_ratio : 1};
    for (const double lag : found->lags) {
        timing.lags.push_back(lag + ideal_timing.lags[0] +
                              (found->clock_ratio - timing.clock_ratio) * middle);
    }
    result.score =
        score(reference, runs, refine_timing(reference, runs, timing, false, window), scale, window);
    return result;
}

UncertainChannelResult TenRun::with_uncertainty(std::string_view channel, const ChannelResult& result,
                                                const PlaybackError& playback) const {
    const Samples reference{marked_.playback.channels[checked_index(channel)].values, chart::rate};
    const auto& ratio_error = result.alignment.clock_ratio;
    UncertainChannelResult found{
        calstation::with_uncertainty(result.score, reference, result.scale,
                                     result.has_fitted_ratio ? ratio_error : Uncertain(), playback),
        (result.clock_ratio + ratio_error) / playback.time_base};
    const auto& lags = result.lag_errors;
    if (lags.empty()) return found;
    // The unit's lag is the same in every run, so all of its scatter is that of aligning two channels.
    const auto one_run =
        scatter_error("the alignment", sample_deviation(lags), static_cast<double>(lags.size() - 1));
    for (const double lag : lags) found.lag_errors.push_back(lag + one_run - playback.delay);
    found.mean_lag_error = from_repeats(lags, {"the alignment"}) - playback.delay;
    return found;
}

std::vector<double> TenRun::shortfall(const std::string& channel, const Score& score,
                                      double wanted_gain) const {
    const auto centre = pointwise_mean(score.runs);
    const auto wanted =
        Values(marked_.playback.channels[checked_index(channel)].values).subspan(score.first, centre.size());
    // The fit has scaled away any loss of gain, which would let the amplitude shrink from round to round.
    const double amplitude = played_.amplitudes.at(channel);
    const double reached = amplitude * score.gain / wanted_gain;
    const double level = mean(wanted);
    std::vector<double> error(playback().size());
    for (std::size_t k = 0; k < centre.size(); ++k)
        error[score.first + k] = amplitude * (wanted[k] - level) - reached * (centre[k] - level);
    return error;
}

RefinementRound TenRun::refine(double least_gain) {
    if (compensated_responses_.empty()) fail(Cause::script, "only a compensated trial can be refined");
    RefinementRound round;
    for (const auto& [name, response] : compensated_responses_) {
        auto& best = best_commands_[name];
        if (best.is_final) continue;
        const auto result = assess(name, Scale::shared, true);
        if (!result.responded) fail(Cause::instrument, "{} does not show the markers in every chart", name);
        const auto index = checked_index(name);
        auto& command = played_.command.channels[index];
        const double e_ref = round.e_ref[name] = result.score.e_ref;
        if (best.values.empty()) best.first_gain = result.score.gain;
        best.is_final = e_ref > (1 - least_gain) * best.e_ref;
        if (e_ref < best.e_ref) {
            best.values = command.values;
            best.e_ref = e_ref;
        }
        command.values = best.is_final
                             ? best.values
                             : corrected_command(command, shortfall(name, result.score, best.first_gain),
                                                 response, travel_[index]);
        round.goes_on = round.goes_on || !best.is_final;
    }
    charts_.clear();
    compute_nominal_charts();
    return round;
}

Plot TenRun::plot(std::string_view channel, const Score& score) const {
    const Values whole = marked_.playback.channels[checked_index(channel)].values;
    const Values reference = whole.subspan(score.first, score.runs.front().size());

    // About four cycles, in at most 300 points: enough to see each run's shape.
    const double cycle = 4.44 * sample_deviation(reference) / successive_deviation(reference);  // samples
    const auto count = std::min(
        reference.size(), static_cast<std::size_t>(std::clamp(4 * cycle, 2 * chart::rate, 40 * chart::rate)));
    const auto stride = (count + 299) / 300;
    const auto first = worst_stretch(reference, score, count);

    const auto trace = [&](const std::string& name, const std::string& style, auto value_at) {
        Trace result{name, style};
        for (std::size_t k = first; k < first + count; k += stride) {
            result.x.push_back(static_cast<double>(score.first + k) / chart::rate - marked_.signal.begin);
            result.y.push_back(value_at(k));
        }
        return result;
    };
    Plot plot{.x_label = "Time (s)", .panels = {{"Chart units"}, {"Error (%)"}}};
    const auto name = fmt::format("{} runs", score.runs.size());
    for (const auto& run : score.runs) {
        plot.panels[0].traces.push_back(trace(name, "line", [&](std::size_t k) { return run[k]; }));
        plot.panels[1].traces.push_back(trace(
            name, "line", [&](std::size_t k) { return 100 * (run[k] - reference[k]) / chart::full_scale; }));
    }
    plot.panels[0].traces.push_back(
        trace("reference", "reference", [&](std::size_t k) { return reference[k]; }));
    return plot;
}

}  // namespace calstation
