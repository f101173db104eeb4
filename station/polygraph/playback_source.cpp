#include "station/polygraph/playback_source.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/known_channels.hpp"
#include "station/polygraph/playback_limits.hpp"
#include "station/signal/resample.hpp"

namespace calstation {
namespace {

const std::vector<std::string> all_channels(chart::channels.begin(), chart::channels.end());

bool is_wanted(const SourceOptions& options, const std::string& channel) {
    return options.channels.empty() || std::ranges::count(options.channels, channel) > 0;
}

PlaybackSource from_generators(const std::string& text, const SourceOptions& options) {
    PlaybackSource source{.signal = {.rate = chart::rate, .source = text}};
    for (const auto& part : split(text, ';')) {
        const auto equals = part.find('=');
        const bool for_one = equals < part.find(':');
        auto generator = parse_generator(for_one ? part.substr(equals + 1) : part);
        if (options.seconds) generator.settings["duration"] = *options.seconds;
        for (const auto& channel :
             for_one ? std::vector{std::string(trim(part.substr(0, equals)))} : all_channels) {
            const auto completed = complete(generator, channel);
            if (is_wanted(options, channel)) source.generators[channel] = completed;
        }
    }
    std::size_t longest = 0;
    for (const auto& channel : all_channels) {
        if (!source.generators.contains(channel)) continue;
        source.signal.channels.push_back(generate(source.generators[channel], channel));
        longest = std::max(longest, source.signal.channels.back().values.size());
    }
    for (auto& channel : source.signal.channels)
        channel.values.resize(longest, double{channel.values.back()});
    return source;
}

/// A resistance has a place on the chart. Any other unit has none, and is spread over most of the travel.
void to_chart_units(Channel& channel, const chart::Range& travel, const Remark& remark) {
    const auto to_ohms = find_conversion(channel.unit, "ohm");
    const auto [least, most] = std::ranges::minmax(channel.values);
    double gain = most > least ? 0.8 * (travel.high - travel.low) / (most - least) : 1;
    double offset = (travel.low + travel.high - gain * (least + most)) / 2;
    if (channel.name == "gsr" && to_ohms) {
        gain = to_ohms->factor / chart::ohm_per_unit;
        offset = 0;
    }
    for (double& value : channel.values) value = gain * value + offset;
    remark(fmt::format("{} was scaled to chart units: played = {} × given {} {}.", channel.name,
                       format_number(gain), offset < 0 ? "-" : "+", format_number(std::abs(offset))));
}

PlaybackSource from_file(const std::string& path, const SourceOptions& options) {
    PlaybackSource source;
    auto reading = options.file;
    reading.remark = [&](const std::string& text) { source.remarks.push_back(text); };
    reading.refuses_overloads = true;
    auto found = read_signals(path, reading);
    const auto columns = names_of(found.tracks);
    if (columns.size() == 1 && options.channels.size() == 1 &&
        chart::index_of(lower(columns[0])) == chart::channels.size())
        found.tracks[0].name = options.channels[0];
    for (const auto& channel : all_channels) {
        const auto stands_for_it = [&](const Track& each) { return known_channel_for(each.name) == channel; };
        if (is_wanted(options, channel) && std::ranges::any_of(found.tracks, stands_for_it))
            reading.channels.push_back(channel);
    }
    if (reading.channels.empty())
        fail(Cause::input,
             "{} has the columns {}, but the tester plays {}; rename them, or give a map such as cardio={}",
             path, join(columns), join(options.channels.empty() ? all_channels : options.channels),
             columns.empty() ? "NAME" : columns[0]);
    for (const auto& each : found.tracks) {
        const auto ours = known_channel_for(each.name);
        if (ours.empty())
            reading.remark(fmt::format("The column '{}' is not a channel of the tester, and was not played.",
                                       each.name));
    }
    reading.names.clear();
    choose_tracks(found, reading);
    const bool is_table = found.decisions.has_value();
    std::set<std::string> foreign;
    for (const auto& each : found.tracks) {
        const bool is_renamed = !each.label.empty() && lower(each.label) != each.name;
        if (is_renamed) reading.remark(fmt::format("'{}' is played on {}.", each.label, each.name));
        if (!is_table || (is_renamed && !known_channel_for(each.label).empty()) ||
            !(each.unit.empty() || lower(each.unit).find("unit") != std::string::npos))
            foreign.insert(each.name);
    }
    source.signal = to_recording(std::move(found), reading);
    source.signal.start = 0;
    const double rate = source.signal.rate;
    if (source.signal.duration() > 7 * 86400)
        fail(Cause::input, "{} lasts more than a week; check the unit of its time", path);
    // Times printed to a few digits put the rate a little off.
    if (std::abs(rate / chart::rate - 1) > 1e-4) source.signal = resample(source.signal, chart::rate);
    source.signal.rate = chart::rate;
    if (options.seconds && *options.seconds < source.signal.duration()) {
        for (auto& channel : source.signal.channels)
            channel.values.resize(std::lround(*options.seconds * chart::rate));
    }
    for (auto& channel : source.signal.channels) {
        if (foreign.contains(channel.name))
            to_chart_units(channel, options.travel[chart::index_of(channel.name)], reading.remark);
        channel.unit.clear();
    }
    return source;
}

void rescale(PlaybackSource& source, const chart::Ranges& travel) {
    for (auto& [name, unit, values] : source.signal.channels) {
        const auto [low, high] = travel[chart::index_of(name)];
        const auto [least, most] = std::ranges::minmax(values);
        if (least >= low && most <= high) continue;
        const double gain = std::min(1.0, (high - low) / (most - least));
        const double offset =
            std::clamp(gain * least, low, std::max(low, high - gain * (most - least))) - gain * least;
        for (auto& value : values) value = gain * value + offset;
        source.generators.erase(name);
        source.remarks.push_back(fmt::format("{} was rescaled to fit the tester: played = {} × given {} {}.",
                                             name, format_number(gain), offset < 0 ? "-" : "+",
                                             format_number(std::abs(offset))));
    }
}

}  // namespace

bool names_a_file(const std::string& source) {
    std::error_code unreadable;
    return source.substr(0, source.find_first_of(":=")).find_first_of("./") != std::string::npos ||
           std::filesystem::is_regular_file(source, unreadable) ||
           std::filesystem::is_regular_file(source + ".hea", unreadable);
}

PlaybackSource open_source(const std::string& source, const SourceOptions& options) {
    for (const auto& channel : options.channels) {
        if (chart::index_of(channel) == chart::channels.size()) {
            fail(Cause::input, "there is no channel '{}'; {}", channel, suggest(channel, all_channels));
        }
    }
    if (options.seconds && !(*options.seconds >= 0.1))
        fail(Cause::input, "a signal cannot last {} s", *options.seconds);
    auto opened = names_a_file(source) ? from_file(source, options) : from_generators(source, options);
    for (const auto& channel : options.channels) {
        if (find_named(opened.signal.channels, channel) == nullptr)
            fail(Cause::input, "{} has no channel '{}'", source, channel);
    }
    if (options.rescale) rescale(opened, options.travel);
    if (const auto obstacle = playback_obstacle(opened.signal, options.travel); !obstacle.empty()) {
        fail(Cause::input, "{}: {}", source, obstacle);
    }
    return opened;
}

}  // namespace calstation
