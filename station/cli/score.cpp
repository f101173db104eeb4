#include "station/signal/score.hpp"

#include <algorithm>
#include <future>
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation::cli {
namespace {

/// The score of one channel, and the timing at which it was found.
struct ChannelScore {
    Score score;
    Timing timing;
};

std::vector<Recording> read_runs(const Arguments& arguments, const Recording& reference) {
    auto options = recording_options(arguments);
    if (arguments.has("--run-rate")) options.rate = arguments.number("--run-rate", 1e-6, 1e9);
    options.channels = names_of(reference.channels);
    std::vector<Recording> runs;
    for (const auto& path : arguments.all("RUN")) {
        auto run = read_recording(path, options);
        for (const auto& earlier : runs) {
            if (earlier.channels[0].values == run.channels[0].values) {
                tell(fmt::format(
                    "warning: {} holds the same samples as {}, which flatters E_MEAN and STD_MEAN", path,
                    earlier.source));
            }
        }
        runs.push_back(std::move(run));
    }
    return runs;
}

ChannelScore score_channel(const Recording& reference, const std::vector<Recording>& runs,
                           std::size_t channel, const std::string& align, Scale scale) {
    const Samples expected{reference.channels[channel].values, reference.rate};
    std::vector<Samples> recorded;
    Timing timing;
    for (const auto& run : runs) {
        recorded.push_back({run.channels[channel].values, run.rate});
        timing.lags.push_back(reference.start -
                              run.start);  // unaligned, the time columns are taken at their word
    }
    try {
        if (align != "none") timing = find_timing(expected, recorded, align == "drift");
        ChannelScore scored{score(expected, recorded, timing, scale), timing};
        for (std::size_t i = 0; i < runs.size(); ++i)
            scored.timing.lags[i] += runs[i].start - (align == "none" ? reference.start : 0);
        return scored;
    } catch (const Error& error) {
        fail(Cause::input, "{}: {}", reference.channels[channel].name, error.what());
    }
}

Scale scale_named(const std::string& name) {
    if (name == "none") return Scale::none;
    return name == "each" ? Scale::each : Scale::shared;
}

int score_files(const Arguments& arguments) {
    auto options = recording_options(arguments);
    options.channels = arguments.list("--channels");
    options.names.clear();  // the map is for the runs
    const auto reference = read_recording(arguments.text("--reference"), options);
    const auto runs = read_runs(arguments, reference);
    const auto align = arguments.text("--align", "drift");
    const auto scaling = arguments.text("--scale", "shared");
    const auto scale = scale_named(scaling);
    if (scale == Scale::each)
        tell(
            "note: with --scale each every run is fitted on its own, so the sensor's gain cannot be checked");
    if (runs.size() == 1) tell("note: with one run E_MEAN and STD_MEAN are zero, and say nothing");

    Json json = {{"runs", runs.size()},
                 {"align", align},
                 {"scale", scaling},
                 {"gain_checkable", scale != Scale::each}};
    std::vector<std::vector<std::string>> rows = {
        {"Channel", "E_REF", "E_MEAN", "STD_MEAN", "Gain", "Offset", "Clock ratio", "Lags (s)"}};
    std::vector<std::future<ChannelScore>> scoring(reference.channels.size());
    for (std::size_t channel = 0; channel < scoring.size(); ++channel) {
        scoring[channel] = std::async(channel < 8 ? std::launch::async : std::launch::deferred, [&, channel] {
            return score_channel(reference, runs, channel, align, scale);
        });
    }
    for (std::size_t channel = 0; channel < reference.channels.size(); ++channel) {
        const auto& name = reference.channels[channel].name;
        const auto [found, timing] = scoring[channel].get();
        json["channels"][name] = {{"e_ref", found.e_ref},       {"e_mean", found.e_mean},
                                  {"std_mean", found.std_mean}, {"gain", found.gain},
                                  {"offset", found.offset},     {"clock_ratio", timing.clock_ratio},
                                  {"lags", timing.lags}};
        const bool in_chart_units =
            chart::index_of(name) < chart::channels.size() && reference.channels[channel].unit.empty();
        const auto error = [&](double value) {
            return format_number(value, 4) +
                   (in_chart_units ? fmt::format(" ({:.2f} %)", 100 * value / chart::full_scale) : "");
        };
        const auto [earliest, latest] = std::ranges::minmax(timing.lags);
        rows.push_back({name, error(found.e_ref), error(found.e_mean), error(found.std_mean),
                        format_number(found.gain, 4), format_number(found.offset, 4),
                        fmt::format("{:.5f}", timing.clock_ratio),
                        fmt::format("{:.3f} to {:.3f}", earliest, latest)});
    }
    if (arguments.wants_json()) return say_json(json);
    say_table(rows);
    return status::success;
}

}  // namespace

Command score_command() {
    return {"score", "Compute E_REF, E_MEAN and STD_MEAN of recorded runs",
            std::vector<Option>{
                {"RUN", "", "The recordings", Option::at_least_one},
                {"--reference", "FILE", "What was played", Option::required},
                {"--align", "HOW", "Default: drift", Option::optional, {"none", "lag", "drift"}},
                {"--scale", "HOW", "Default: shared", Option::optional, {"none", "shared", "each"}},
                {"--channels", "A,B", "Only these columns"},
                {"--run-rate", "HZ", "As --rate, for runs whose rate is not the reference's"}} +
                table_options(),
            score_files};
}

}  // namespace calstation::cli
