#include "station/formats/extents.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

void add_to_extent(Extent& extent, std::size_t first, std::span<const double> values) {
    double low = extent.readings > 0 ? extent.low : INFINITY;
    double high = extent.readings > 0 ? extent.high : -INFINITY;
    long double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double value = values[i];
        if (std::isnan(value)) {
            if (extent.missing++ == 0) extent.first_missing = first + i;
        } else if (std::abs(value) > overload_reading / 2 && !is_reading(value)) {
            if (extent.overloads++ == 0) extent.first_overload = first + i;
        } else {
            low = std::min(low, value);
            high = std::max(high, value);
            sum += value;
        }
    }
    extent.sum += sum;
    extent.readings = first + values.size() - extent.missing - extent.overloads;
    if (extent.readings == 0) return;
    extent.low = low;
    extent.high = high;
}

}  // namespace

void read_side_by_side(const std::vector<Track>& tracks, const FileProgress& progress,
                       const std::function<void(std::size_t, std::size_t, std::span<const double>)>& take) {
    std::size_t longest = 0;
    for (const auto& each : tracks) longest = std::max(longest, each.values.size());
    const auto pieces = longest / block_for(tracks.size()) + 1;
    std::vector<double> values;
    for (std::size_t piece = 0; piece < pieces; ++piece) {
        for (std::size_t index = 0; index < tracks.size(); ++index) {
            const auto& series = tracks[index].values;
            const auto first = series.size() * piece / pieces;
            values.resize(series.size() * (piece + 1) / pieces - first);
            series.read(first, values);
            take(index, first, values);
        }
        report_progress(progress, "Measuring", piece, pieces);
    }
}

std::vector<Extent> extents_of(const std::vector<Track>& tracks, const FileProgress& progress) {
    std::vector<Extent> extents(tracks.size());
    read_side_by_side(tracks, progress,
                      [&](std::size_t track, std::size_t first, std::span<const double> values) {
                          add_to_extent(extents[track], first, values);
                      });
    return extents;
}

std::vector<Extent> extents_to_write(const SignalFile& file, std::string_view format, bool marks_missing,
                                     const FileProgress& progress) {
    auto extents = extents_of(file.tracks, progress);
    for (std::size_t index = 0; index < extents.size(); ++index) {
        const auto& track = file.tracks[index];
        const auto& extent = extents[index];
        if (extent.overloads > 0)
            fail(Cause::input,
                 "'{}' has an overload {}, which {} cannot mark; give --channels, or --from and --to",
                 track.name, moment_of(file, track, extent.first_overload), format);
        if (extent.missing > 0 && !marks_missing)
            fail(Cause::input, "'{}' lacks {}, and {} cannot mark them; give --bridge or --channels",
                 track.name, counted(extent.missing, "value"), format);
    }
    return extents;
}

std::string moment_of(const SignalFile& file, const Track& track, std::size_t index) {
    if (track.uneven)
        return fmt::format("at {} s", format_number(file.start + track.uneven->times.at(index), 12));
    if (track.rate == 0) return fmt::format("at sample {}", index + 1);
    return fmt::format("at {} s", format_number(file.start + static_cast<double>(index) / track.rate, 12));
}

}  // namespace calstation
