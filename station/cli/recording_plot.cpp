#include "station/cli/recording_plot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/formats/extents.hpp"

namespace calstation::cli {
namespace {

/// Collects the traces of one track from its values, which come in their order.
class TrackTraces {
public:
    TrackTraces(const Track& track, double start)
        : start_(start),
          rate_(track.rate > 0 ? track.rate : 1),
          times_(track.uneven ? track.uneven->times : Series()),
          stretch_(track.values.size() / most_stretches + 1),
          panel_{track.unit.empty() ? track.name : track.name + " (" + unit_symbol(track.unit) + ")", {{}}} {}

    void add(std::size_t index, double value) {
        if (std::isnan(value) || (std::abs(value) > overload_reading / 2 && !is_reading(value))) {
            if (panel_.traces.size() == most_traces) return;
            end_stretch();
            if (!panel_.traces.back().x.empty()) panel_.traces.emplace_back();
            return;
        }
        if (index >= stretch_end_) end_stretch();
        if (stretch_end_ == 0) {
            stretch_end_ = index + stretch_;
            low_ = high_ = {index, value};
        }
        if (value < low_.value) low_ = {index, value};
        if (value > high_.value) high_ = {index, value};
    }

    Panel finish() {
        end_stretch();
        return std::move(panel_);
    }

private:
    static constexpr std::size_t most_stretches = 10000;
    static constexpr std::size_t most_traces = 500;

    /// A value, and its place in the track.
    struct Sample {
        std::size_t index = 0;
        double value = 0;
    };

    void end_stretch() {
        if (std::exchange(stretch_end_, 0) == 0) return;
        if (high_.index < low_.index) std::swap(low_, high_);
        draw(low_);
        if (high_.index != low_.index) draw(high_);
    }

    void draw(Sample sample) {
        auto& trace = panel_.traces.back();
        trace.x.push_back(
            start_ + (times_.size() > 0 ? times_[sample.index] : static_cast<double>(sample.index) / rate_));
        trace.y.push_back(sample.value);
    }

    double start_;
    double rate_;
    SeriesCursor times_;
    std::size_t stretch_;          ///< samples
    std::size_t stretch_end_ = 0;  ///< 0 if none is open
    Sample low_;
    Sample high_;
    Panel panel_;
};

}  // namespace

Plot recording_plot(const SignalFile& file, const FileProgress& progress) {
    if (file.tracks.empty() || file.tracks.size() > 32)
        fail(Cause::input, "a picture takes 1 to 32 channels, not {}; see --channels", file.tracks.size());
    std::vector<TrackTraces> traces;
    traces.reserve(file.tracks.size());
    for (const auto& track : file.tracks) traces.emplace_back(track, file.start);
    read_side_by_side(file.tracks, progress,
                      [&](std::size_t track, std::size_t first, std::span<const double> values) {
                          for (const double value : values) traces[track].add(first++, value);
                      });
    Plot plot{file.tracks[0].rate > 0 || file.tracks[0].uneven ? "Time (s)" : "Sample"};
    for (auto& each : traces) plot.panels.push_back(each.finish());
    return plot;
}

}  // namespace calstation::cli
