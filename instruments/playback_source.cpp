#include "instruments/playback_source.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/drivers/tester.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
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

PlaybackSource from_file(const std::string& path, const SourceOptions& options) {
    auto file = read_recording(path, options.file);
    const auto columns = names_of(file.channels);
    if (file.channels.size() == 1 && options.channels.size() == 1 &&
        chart::index_of(lower(columns[0])) == chart::channels.size()) {
        file.channels[0].name = options.channels[0];
    }
    PlaybackSource source{.signal = {.rate = file.rate, .source = path}};
    for (auto& channel : file.channels) {
        const auto name = lower(channel.name);
        if (chart::index_of(name) == chart::channels.size()) {
            source.remarks.push_back(
                fmt::format("The column '{}' of {} is not a channel of the tester, and was not played.",
                            channel.name, path));
        } else if (is_wanted(options, name)) {
            if (find_named(source.signal.channels, name) != nullptr)
                fail(Cause::input, "{} has two columns named '{}'", path, name);
            source.signal.channels.push_back({name, "", std::move(channel.values)});
        }
    }
    if (source.signal.channels.empty()) {
        fail(Cause::input, "{} has the columns {}, but the tester plays {}; rename them", path, join(columns),
             join(options.channels.empty() ? all_channels : options.channels));
    }
    // Times printed to a few digits put the rate a little off.
    if (std::abs(file.rate / chart::rate - 1) > 1e-4) source.signal = resample(source.signal, chart::rate);
    source.signal.rate = chart::rate;
    if (options.seconds && *options.seconds < source.signal.duration()) {
        for (auto& channel : source.signal.channels)
            channel.values.resize(std::lround(*options.seconds * chart::rate));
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
           std::filesystem::is_regular_file(source, unreadable);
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
