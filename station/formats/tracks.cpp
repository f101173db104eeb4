// From the tracks of a file to the channels that are wanted.

#include <algorithm>
#include <cmath>
#include <set>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/known_channels.hpp"
#include "station/signal/resample.hpp"

namespace calstation {

namespace {

/// What a wanted name is compared with.
enum class TrackMatch { name, label, alias };

std::string name_to_match(const Track& track, TrackMatch match) {
    if (match == TrackMatch::name) return track.name;
    if (match == TrackMatch::label) return track.label;
    return known_channel_for(track.name);
}

/// Tries each way to match in turn.
Track& track_for(SignalFile& file, const std::string& wanted, std::initializer_list<TrackMatch> matches) {
    for (const auto match : matches) {
        std::vector<Track*> found;
        for (auto& each : file.tracks) {
            if (lower(name_to_match(each, match)) == lower(wanted)) found.push_back(&each);
        }
        if (found.size() > 1)
            fail(Cause::input, "{}: both '{}' and '{}' could be {}; say which with --map", file.source,
                 found[0]->name, found[1]->name, wanted);
        if (found.size() == 1) return *found[0];
    }
    fail(Cause::input, "{} has no channel '{}'; {}", file.source, wanted,
         suggest(wanted, names_of(file.tracks)));
}

void rename(SignalFile& file, const std::map<std::string, std::string>& names) {
    std::map<Track*, std::string> renamed;
    for (const auto& [ours, theirs] : names) {
        if (!renamed.emplace(&track_for(file, theirs, {TrackMatch::name, TrackMatch::label}), ours).second)
            fail(Cause::input, "'{}' cannot be two channels", theirs);
    }
    for (auto& each : file.tracks) {
        if (each.label.empty()) each.label = each.name;
        if (renamed.contains(&each)) {
            each.name = renamed[&each];
        } else if (names.contains(each.name)) {
            each.name = lower(each.label) == each.name ? each.name + " (replaced)" : each.label;
        }
    }
}

[[noreturn]] void refuse_missing(const SignalFile& file, const Track& track) {
    if (!track.first_missing.empty()) fail(Cause::input, "{}", track.first_missing);
    const auto first = std::ranges::find_if(track.values, [](double value) { return std::isnan(value); }) -
                       track.values.begin();
    fail(Cause::input,
         "{}: '{}' lacks {}, the first at {} s; choose other channels, or use 'convert --bridge'",
         file.source, track.name, counted(extent_of(track.values).missing, "value"),
         format_number(static_cast<double>(first) / track.rate));
}

void bridge(std::vector<double>& values) {
    std::optional<std::size_t> last;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isnan(values[i])) continue;
        for (std::size_t k = last ? *last + 1 : 0; k < i; ++k)
            values[k] = last ? std::lerp(values[*last], values[i],
                                         static_cast<double>(k - *last) / static_cast<double>(i - *last))
                             : values[i];
        last = i;
    }
    std::fill(values.begin() + static_cast<long>(last.value()), values.end(), double{values[*last]});
}

/// A skewed WFDB signal has no values for its last moments.
void drop_skewed_end(SignalFile& file, const Remark& remark) {
    double seconds = 0;
    for (const auto& each : file.tracks) {
        const auto last = std::find_if(each.values.rbegin(), each.values.rend(),
                                       [](double value) { return !std::isnan(value); });
        if (last != each.values.rend())
            seconds = std::max(seconds, static_cast<double>(last - each.values.rbegin()) / each.rate);
    }
    if (seconds == 0 || seconds > 1) return;
    for (auto& each : file.tracks)
        each.values.resize(std::max(1L, std::ssize(each.values) - std::lround(seconds * each.rate)));
    remark(fmt::format("The last {} s of {} lack a channel, and were left out.", format_number(seconds),
                       file.source));
}

}  // namespace

void check_size(double samples, std::size_t most, const std::string& where) {
    if (!(samples <= static_cast<double>(most)))
        fail(Cause::input, "{}: it claims {} samples, and at most {} can be read", where,
             format_number(samples), most);
}

Extent extent_of(const std::vector<double>& values) {
    Extent extent{INFINITY, -INFINITY};
    for (const double value : values)
        extent = {std::fmin(extent.low, value), std::fmax(extent.high, value),
                  extent.missing + (std::isnan(value) ? 1 : 0)};
    return extent.missing == values.size() ? Extent{0, 0, extent.missing} : extent;
}

std::vector<std::string_view> words_of(std::string_view line) {
    std::vector<std::string_view> words;
    for (line = trim(line); !line.empty(); line = trim(line.substr(words.back().size())))
        words.push_back(line.substr(0, line.find_first_of(" \t")));
    return words;
}

std::string on_one_line(std::string text) {
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' '; }, ' ');
    return text;
}

std::map<std::string, std::string> parse_channel_map(std::string_view text) {
    std::map<std::string, std::string> names;
    for (const auto& part : text.empty() ? std::vector<std::string>() : split(text, ',')) {
        const auto pair = split(part, '=');
        if (pair.size() != 2 || trim(pair[0]).empty())
            fail(Cause::input, "a map of channels is written as CHANNEL=COLUMN,CHANNEL=COLUMN, not '{}'",
                 part);
        names[lower(trim(pair[0]))] = trim(pair[1]);
    }
    return names;
}

void choose_tracks(SignalFile& file, const RecordingOptions& options) {
    if (!options.names.empty()) rename(file, options.names);
    if (options.channels.empty()) return;
    std::vector<Track> chosen;
    chosen.reserve(options.channels.size());
    for (const auto& wanted : options.channels) {
        auto& track = chosen.emplace_back(
            track_for(file, wanted, {TrackMatch::name, TrackMatch::label, TrackMatch::alias}));
        if (track.label.empty() && lower(track.name) != lower(wanted)) track.label = track.name;
        track.name = wanted;
    }
    file.tracks = std::move(chosen);
}

SignalFile at_one_rate(SignalFile file, const Remark& remark) {
    if (file.tracks.empty()) fail(Cause::input, "{} has no channels", file.source);
    const auto& fastest = std::ranges::max_element(file.tracks, {}, &Track::rate);
    const double rate = fastest->rate;
    const auto size = fastest->values.size();
    check_size(static_cast<double>(size * file.tracks.size()), RecordingOptions().most_samples, file.source);
    for (auto& each : file.tracks) {
        if (each.rate == rate) continue;
        if (extent_of(each.values).missing > 0) refuse_missing(file, each);
        remark(fmt::format("'{}' was resampled from {} Hz to {} Hz.", each.name, format_number(each.rate),
                           format_number(rate)));
        each.values = resample({each.values, each.rate}, rate);
        each.values.resize(size, double{each.values.back()});
        each.rate = rate;
    }
    return file;
}

Recording to_recording(SignalFile file, const RecordingOptions& options) {
    if (file.format == "wfdb") drop_skewed_end(file, options.remark);
    std::erase_if(file.tracks, [&](const Track& each) {
        const bool is_empty = extent_of(each.values).missing == each.values.size();
        if (is_empty && !options.channels.empty())
            fail(Cause::input, "{}: '{}' has no values at all", file.source, each.name);
        if (is_empty) options.remark(fmt::format("'{}' has no values, and was left out.", each.name));
        return is_empty;
    });
    for (auto& each : file.tracks) {
        if (each.rate == 0)
            fail(Cause::input,
                 "{} has no column named 'time'; add one, or give the sample rate (--rate, or rate = in a "
                 "procedure or fixture)",
                 file.source);
        const auto missing = extent_of(each.values).missing;
        const bool is_resampled =
            std::ranges::any_of(file.tracks, [&](const Track& other) { return other.rate != each.rate; });
        // A line through an overload, or a filter over it, would make ordinary numbers of it.
        if ((is_resampled || (missing > 0 && options.bridge)) &&
            std::ranges::any_of(each.values, is_overload))
            fail(Cause::input, "{}: '{}' has an overload, so it can be neither bridged nor resampled",
                 file.source, each.name);
        if (missing == 0) continue;
        if (!options.bridge) refuse_missing(file, each);
        bridge(each.values);
        options.remark(fmt::format("'{}' of {} lacks {}, which straight lines now bridge.", each.name,
                                   file.source, counted(missing, "value")));
    }
    file = at_one_rate(std::move(file), options.remark);
    Recording recording{.rate = file.tracks[0].rate, .start = file.start, .source = file.source};
    for (auto& each : file.tracks)
        recording.channels.push_back({each.name, each.unit, std::move(each.values)});
    return recording;
}

}  // namespace calstation
