#include "station/formats/time_axis.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"
#include "station/formats/streams/filters.hpp"

namespace calstation {
namespace {

[[noreturn]] void refuse_missing(const SignalFile& file, const Track& track, const Extent& extent) {
    if (!track.first_missing.empty())
        fail(Cause::input, "{}; --bridge fills what is missing with straight lines", track.first_missing);
    fail(Cause::input, "{}: '{}' lacks {}, the first {}; choose other channels, or use 'convert --bridge'",
         file.source, track.name, counted(extent.missing, "value"),
         moment_of(file, track, extent.first_missing));
}

/// A line through an overload, or a filter over it, would make ordinary numbers of it.
void refuse_changing_overloads(const SignalFile& file, const Track& track, const Extent& extent) {
    if (extent.overloads > 0)
        fail(Cause::input, "{}: '{}' has an overload {}, so it can be neither bridged nor resampled",
             file.source, track.name, moment_of(file, track, extent.first_overload));
}

/// A skewed WFDB signal has no values for its last moments.
void drop_skewed_end(SignalFile& file, const Remark& remark) {
    double seconds = 0;
    for (const auto& each : file.tracks) {
        const auto size = each.values.size();
        const auto last_second = static_cast<std::size_t>(std::min(each.rate + 2, static_cast<double>(size)));
        const auto end = each.values.read(size - last_second, last_second);
        const auto last =
            std::find_if(end.rbegin(), end.rend(), [](double value) { return !std::isnan(value); });
        if (last != end.rend())
            seconds = std::max(seconds, static_cast<double>(last - end.rbegin()) / each.rate);
    }
    if (seconds == 0 || seconds > 1) return;
    for (auto& each : file.tracks) {
        const auto kept =
            std::max(1L, static_cast<long>(each.values.size()) - std::lround(seconds * each.rate));
        each.values = each.values.part(0, static_cast<std::size_t>(kept));
    }
    remark(fmt::format("The last {} s of {} lack a channel, and were left out.", format_number(seconds),
                       file.source));
}

void put_uneven_tracks_on_grid(SignalFile& file, const RecordingOptions& options) {
    constexpr double shortest_gap_in_steps = 10;
    for (auto& track : file.tracks) {
        if (!track.uneven || !options.resample) continue;
        refuse_changing_overloads(file, track, extents_of({track})[0]);
        const auto [times, usual_step, problem] = *track.uneven;
        if (times.size() < 2) fail(Cause::input, "{} has only one sample", file.source);
        check_size(times.at(times.size() - 1) * *options.resample * static_cast<double>(file.tracks.size()),
                   options.most_samples, file.source);
        track.values =
            on_even_grid(track.values, times, *options.resample, shortest_gap_in_steps * usual_step);
        track.rate = *options.resample;
        track.uneven.reset();
        options.remark(
            fmt::format("'{}' of {} has uneven times, and was put on a grid of {} Hz by straight lines.",
                        track.name, file.source, format_number(track.rate)));
    }
}

/// The tracks must lack no values, unless they have that rate already.
void bring_to_rate(SignalFile& file, double rate, const Remark& remark) {
    const auto& fastest = *std::ranges::max_element(file.tracks, {}, &Track::rate);
    const double size =
        std::max(1.0, std::round(static_cast<double>(fastest.values.size()) * (rate / fastest.rate)));
    if (size * static_cast<double>(file.tracks.size()) > static_cast<double>(RecordingOptions().most_samples))
        fail(Cause::input, "{}: at {} Hz it would have too many samples", file.source, format_number(rate));
    for (auto& each : file.tracks) {
        if (each.rate == rate && static_cast<double>(each.values.size()) != size)
            fail(Cause::input, "{}: '{}' has {} and '{}' has {}; choose channels of one length", file.source,
                 each.name, counted(each.values.size(), "sample"), fastest.name, size);
        if (each.rate == rate) continue;
        if (static_cast<double>(each.values.size() + 2) / each.rate < size / rate - 1 / rate)
            fail(Cause::input, "{}: '{}' ends before the others; choose channels of one length", file.source,
                 each.name);
        remark(fmt::format("'{}' was resampled from {} Hz to {} Hz.", each.name, format_number(each.rate),
                           format_number(rate)));
        each.values = resampled(each.values, each.rate, rate, static_cast<std::size_t>(size));
        each.rate = rate;
    }
}

double fastest_rate(const SignalFile& file) {
    if (file.tracks.empty()) fail(Cause::input, "{} has no channels", file.source);
    return std::ranges::max_element(file.tracks, {}, &Track::rate)->rate;
}

/// The index of the first sample at this time from the start, or after it.
std::size_t index_at(const Track& track, double time) {
    if (track.uneven) return first_not_below(track.uneven->times, time - 1e-9 * track.uneven->usual_step);
    const double place = std::ceil(time * (track.rate > 0 ? track.rate : 1) - 1e-6);
    return static_cast<std::size_t>(std::clamp(place, 0.0, static_cast<double>(track.values.size())));
}

double time_at(const Track& track, std::size_t index) {
    if (track.uneven) return track.uneven->times.at(index);
    return static_cast<double>(index) / (track.rate > 0 ? track.rate : 1);
}

}  // namespace

void require_rates(const SignalFile& file) {
    for (const auto& each : file.tracks) {
        if (each.uneven) fail(Cause::input, "{}", each.uneven->problem);
        if (each.rate == 0)
            fail(Cause::input,
                 "{} has no column named 'time'; name one with --time, or give the sample rate with --rate",
                 file.source);
    }
}

SignalFile at_one_rate(SignalFile file, const Remark& remark, const FileProgress& progress) {
    const double rate = fastest_rate(file);
    auto slower = file.tracks;
    std::erase_if(slower, [&](const Track& each) { return each.rate == rate; });
    for (std::size_t index = 0; const auto& extent : extents_of(slower, progress)) {
        const auto& track = slower[index++];
        refuse_changing_overloads(file, track, extent);
        if (extent.missing > 0) refuse_missing(file, track, extent);
    }
    bring_to_rate(file, rate, remark);
    return file;
}

SignalFile made_even(SignalFile file, const RecordingOptions& options) {
    if (file.format == "wfdb") drop_skewed_end(file, options.remark);
    put_uneven_tracks_on_grid(file, options);
    require_rates(file);
    const auto extents = extents_of(file.tracks, options.progress);
    std::vector<Track> kept;
    for (std::size_t index = 0; index < extents.size(); ++index) {
        auto track = file.tracks[index];
        const auto& extent = extents[index];
        if (extent.missing == track.values.size()) {
            if (!options.channels.empty() || options.by_position)
                fail(Cause::input, "{}: '{}' has no values at all", file.source, track.name);
            options.remark(fmt::format("'{}' has no values, and was left out.", track.name));
            continue;
        }
        const bool is_resampled = track.rate != options.resample.value_or(fastest_rate(file));
        if (is_resampled || (extent.missing > 0 && options.bridge))
            refuse_changing_overloads(file, track, extent);
        if (extent.overloads > 0 && options.refuses_overloads)
            fail(Cause::input, "{}: '{}' has an overload {}, which is no reading", file.source, track.name,
                 moment_of(file, track, extent.first_overload));
        if (extent.missing > 0) {
            if (!options.bridge) refuse_missing(file, track, extent);
            track.values = bridged(track.values);
            options.remark(fmt::format("'{}' of {} lacks {}, which straight lines now bridge.", track.name,
                                       file.source, counted(extent.missing, "value")));
        }
        kept.push_back(std::move(track));
    }
    file.tracks = std::move(kept);
    bring_to_rate(file, options.resample.value_or(fastest_rate(file)), options.remark);
    return file;
}

Recording to_recording(SignalFile file, const RecordingOptions& options) {
    file = made_even(std::move(file), options);
    Recording recording{.rate = file.tracks[0].rate, .start = file.start, .source = file.source};
    for (const auto& each : file.tracks)
        recording.channels.push_back({each.name, each.unit, each.values.all()});
    return recording;
}

void cut_to_part(SignalFile& file, std::optional<double> from, std::optional<double> to) {
    if (file.tracks.empty() || (!from && !to)) return;
    // All tracks begin with a sample of the slowest, so that they keep one start.
    const auto slowest = *std::ranges::min_element(file.tracks, {}, &Track::rate);
    const auto first = index_at(slowest, from.value_or(-INFINITY) - file.start);
    const double end = to.value_or(INFINITY) - file.start;
    if (first == slowest.values.size() || time_at(slowest, first) > end)
        fail(Cause::input, "{} has no sample between --from and --to; it runs from {} to {}", file.source,
             format_number(file.start, 12),
             format_number(file.start + time_at(slowest, slowest.values.size() - 1), 12));
    const double shift = time_at(slowest, first);
    for (auto& track : file.tracks) {
        const auto own_first = std::min(index_at(track, shift), track.values.size() - 1);
        auto own_end = index_at(track, end);
        if (own_end < track.values.size() && time_at(track, own_end) <= end + 1e-12 * std::abs(end))
            ++own_end;
        const auto count = std::max(own_end, own_first + 1) - own_first;
        track.values = track.values.part(own_first, count);
        track.first_missing.clear();  // it may lie outside the part
        if (!track.uneven) continue;
        track.uneven->times = {count, [times = track.uneven->times.part(own_first, count), shift](
                                          std::size_t at, std::span<double> into) {
                                   times.read(at, into);
                                   for (double& time : into) time -= shift;
                               }};
    }
    std::erase_if(file.events,
                  [&](const Event& each) { return each.time + each.duration < shift || each.time > end; });
    for (auto& each : file.events) each.time -= shift;
    if (slowest.rate > 0 || slowest.uneven) file.start += shift;
}

}  // namespace calstation
