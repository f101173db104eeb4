#include "station/signal/score.hpp"

#include <algorithm>
#include <deque>
#include <future>
#include <map>
#include <memory>
#include <thread>
#include "station/cli/file_reading.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/core/units.hpp"
#include "station/metrology/budget.hpp"
#include "station/metrology/spread_error.hpp"
#include "station/polygraph/chart.hpp"
#include "station/polygraph/score_uncertainty.hpp"

namespace calstation::cli {
namespace {

/// The score of one channel, and the timing at which it was found.
struct ChannelScore {
    Score score;
    Timing timing;
    /// By the figure's name in JSON. None is there for one run, or for a figure that was not fitted.
    std::map<std::string, Uncertainty> uncertainties;
};

/// How the runs are scored, and the limits of the tester's error as shares.
struct Scoring {
    std::string align;
    Scale scale = Scale::shared;
    double level_limit = 0;
    double clock_limit = 0;
};

PlaybackError playback_error_within(const Scoring& scoring) {
    constexpr auto shape = Influence::Shape::rectangular;
    const double divisor = Influence::divisor(shape);
    PlaybackError error;
    if (scoring.level_limit > 0) {
        error.at_level = [spread =
                              std::make_shared<SpreadError>(Influence{"the accuracy of the tester", shape}),
                          size = SpreadError::Size{scoring.level_limit / divisor}](double level) {
            return spread->at(level, size, {});
        };
    }
    if (scoring.clock_limit > 0)
        error.time_base = {
            1, {{Influence::make({"the clock of the tester", shape}), scoring.clock_limit / divisor}}};
    return error;
}

std::map<std::string, Uncertainty> uncertainties_of(const Score& found, Samples reference,
                                                    const Timing& timing, const Scoring& scoring) {
    if (found.runs.size() < 2) return {};
    const auto playback = playback_error_within(scoring);
    const auto alignment = alignment_error(found, reference.rate);
    const auto ratio_error = scoring.align == "drift" ? alignment.clock_ratio : Uncertain();
    const auto figures = with_uncertainty(found, reference, scoring.scale, ratio_error, playback);
    std::map<std::string, Uncertain> values = {{"e_ref", figures.e_ref},
                                               {"e_mean", figures.e_mean},
                                               {"std_mean", figures.std_mean},
                                               {"gain", figures.gain}};
    if (scoring.align == "drift")
        values["clock_ratio"] = (timing.clock_ratio + ratio_error) / playback.time_base;
    if (scoring.align != "none") {
        // A lag is found in the middle of the signal, and carried back to its start by the ratio.
        const double middle =
            static_cast<double>(2 * found.first + found.runs[0].size()) / 2 / reference.rate;
        values["lags"] =
            scatter_error("the alignment of one run", alignment.lag_deviation, alignment.lag_dof) -
            middle * ratio_error;
    }
    std::map<std::string, Uncertainty> uncertainties;
    for (const auto& [name, value] : values) {
        if (const auto statement = statement_of(value)) uncertainties[name] = *statement;
    }
    return uncertainties;
}

/// `which` is "reference" or "runs".
RecordingOptions reading_for(const Arguments& arguments, const std::string& which) {
    auto options = recording_reading(arguments);
    if (arguments.text("--options-for", which) != which) options.table = {};
    return options;
}

/// A file that another thread reads. What it has to say waits, so that it is said in the order of the files.
class RunBeingRead {
public:
    RunBeingRead(const std::string& path, RecordingOptions options) {
        options.remark = [this](const std::string& text) { remarks_.push_back(text); };
        recording_ =
            std::async(std::launch::async, [path, options] { return read_recording(path, options); });
    }

    Recording take() {
        recording_.wait();
        std::ranges::for_each(remarks_, tell);
        return recording_.get();
    }

private:
    std::vector<std::string> remarks_;
    std::future<Recording> recording_;  ///< it waits for its thread, so it is destroyed first
};

std::vector<Recording> read_runs(const Arguments& arguments, const Recording& reference) {
    auto options = reading_for(arguments, "runs");
    if (arguments.has("--run-rate")) options.rate = arguments.number("--run-rate", 1e-6, 1e9);
    options.channels = names_of(reference.channels);
    const auto paths = arguments.all("RUN");
    const auto most_at_once = std::clamp(std::thread::hardware_concurrency(), 1U, 4U);
    std::deque<RunBeingRead> reading;
    std::vector<Recording> runs;
    runs.reserve(paths.size());
    for (auto unread = paths.begin(); const auto& path : paths) {
        while (unread != paths.end() && reading.size() < most_at_once)
            reading.emplace_back(*unread++, options);
        auto run = reading.front().take();
        reading.pop_front();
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
                           std::size_t channel, const Scoring& scoring) {
    const auto& align = scoring.align;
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
        ChannelScore scored{score(expected, recorded, timing, scoring.scale), timing};
        scored.uncertainties = uncertainties_of(scored.score, expected, timing, scoring);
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

Scoring read_scoring(const Arguments& arguments) {
    const auto share = [&](const char* option) { return arguments.number(option, 0, 100).value_or(0) / 100; };
    return {arguments.text("--align", "drift"), scale_named(arguments.text("--scale", "shared")),
            share("--tester-accuracy"), share("--clock-accuracy")};
}

Json channel_score_json(const ChannelScore& scored) {
    const auto& [found, timing, uncertainties] = scored;
    Json json = {{"e_ref", found.e_ref}, {"e_mean", found.e_mean},       {"std_mean", found.std_mean},
                 {"gain", found.gain},   {"offset", found.offset},       {"clock_ratio", timing.clock_ratio},
                 {"lags", timing.lags},  {"uncertainty", Json::object()}};
    for (const auto& [figure, uncertainty] : uncertainties)
        json["uncertainty"][figure] = uncertainty_json(uncertainty);
    return json;
}

std::vector<std::string> channel_score_row(const Channel& reference, const ChannelScore& scored) {
    const auto shown = [&](const std::string& figure, double value, int digits) {
        const auto known = scored.uncertainties.find(figure);
        if (known == scored.uncertainties.end() || known->second.expanded == 0)
            return format_number(value, digits);
        const auto rounded = round_result(value, known->second.expanded);
        return rounded.value + " ± " + rounded.uncertainty;
    };
    const bool in_chart_units =
        chart::index_of(reference.name) < chart::channels.size() && reference.unit.empty();
    const auto error = [&](const std::string& figure, double value) {
        return shown(figure, value, 4) +
               (in_chart_units ? fmt::format(" ({:.2f} %)", 100 * value / chart::full_scale) : "");
    };
    const auto& found = scored.score;
    const auto [earliest, latest] = std::ranges::minmax(scored.timing.lags);
    auto lags = fmt::format("{:.3f} to {:.3f}", earliest, latest);
    if (const auto known = scored.uncertainties.find("lags"); known != scored.uncertainties.end())
        lags += ", each ± " + round_result(0, known->second.expanded).uncertainty;
    return {reference.name,
            error("e_ref", found.e_ref),
            error("e_mean", found.e_mean),
            error("std_mean", found.std_mean),
            shown("gain", found.gain, 4),
            format_number(found.offset, 4),
            shown("clock_ratio", scored.timing.clock_ratio, 6),
            lags};
}

int score_files(const Arguments& arguments) {
    auto options = reading_for(arguments, "reference");
    options.channels = arguments.list("--channels");
    options.names.clear();  // the map is for the runs
    const auto scoring = read_scoring(arguments);
    const auto reference = read_recording(arguments.text("--reference"), options);
    const auto runs = read_runs(arguments, reference);
    if (scoring.scale == Scale::each)
        tell(
            "note: with --scale each every run is fitted on its own, so the sensor's gain cannot be checked");
    if (runs.size() == 1)
        tell("note: with one run E_MEAN and STD_MEAN are zero, and no figure has an uncertainty");

    Json json = {{"runs", runs.size()},
                 {"align", scoring.align},
                 {"scale", arguments.text("--scale", "shared")},
                 {"gain_checkable", scoring.scale != Scale::each}};
    std::vector<std::vector<std::string>> rows = {
        {"Channel", "E_REF", "E_MEAN", "STD_MEAN", "Gain", "Offset", "Clock ratio", "Lags (s)"}};
    std::vector<std::future<ChannelScore>> scores(reference.channels.size());
    for (std::size_t channel = 0; channel < scores.size(); ++channel) {
        scores[channel] = std::async(channel < 8 ? std::launch::async : std::launch::deferred, [&, channel] {
            return score_channel(reference, runs, channel, scoring);
        });
    }
    for (std::size_t channel = 0; channel < scores.size(); ++channel) {
        const auto scored = scores[channel].get();
        json["channels"][reference.channels[channel].name] = channel_score_json(scored);
        rows.push_back(channel_score_row(reference.channels[channel], scored));
    }
    if (arguments.wants_json()) return say_json(json);
    say_table(rows);
    if (runs.size() > 1) {
        say(scoring.level_limit > 0 && scoring.clock_limit > 0
                ? "± covers about 95 %."
                : "± covers about 95 %. The tester's own errors count only as far as --tester-accuracy and "
                  "--clock-accuracy give them.");
    }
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
                {"--tester-accuracy", "PERCENT",
                 "The most by which a level was played wrongly, for the uncertainties"},
                {"--clock-accuracy", "PERCENT",
                 "The most by which the tester's clock is off, for the uncertainties"},
                {"--channels", "A,B", "Only these columns"},
                {"--run-rate", "HZ", "As --rate, for runs whose rate is not the reference's"},
                {"--options-for",
                 "FILES",
                 "Those that --time, --header-row and the like are for; by default all",
                 Option::optional,
                 {"reference", "runs"}}} +
                recording_options(),
            score_files};
}

}  // namespace calstation::cli
