// From the tracks of a file to the channels that are wanted.

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/known_channels.hpp"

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

}  // namespace

void check_size(double samples, std::size_t most, const std::string& where) {
    if (!(samples <= static_cast<double>(most)))
        fail(Cause::input, "{}: it claims {} samples, and at most {} can be read", where,
             format_number(samples), most);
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

}  // namespace calstation
