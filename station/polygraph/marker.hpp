#pragma once

// Markers: short sweeps that are played before and after a signal, by which it is found again in a chart.

#include <optional>

#include "station/polygraph/chart.hpp"
#include "station/signal/align.hpp"

namespace calstation {

/// A signal between two markers. The first fixes where it begins, so that a sine cannot be taken a
/// cycle out; the second shows that a chart holds all of it, and gives the ratio of the clocks.
struct MarkedSignal {
    Recording playback;  ///< all four channels; one that the signal lacks rests between the markers
    Window signal;
    std::size_t marker_size = 0;  ///< samples, at each end of the playback
};

/// The markers swing about the middle of each channel's `travel`.
MarkedSignal add_markers(const Recording& signal, const chart::Ranges& travel);

/// Where the two markers were found in one channel of a chart, and how clearly.
struct MarkerMatch {
    double lag = 0;
    double clock_ratio = 1;
    double likeness = 0;  ///< the lesser |r| of the two markers
};

/// Finds both ends of `expected` in one channel of a chart.
std::optional<MarkerMatch> find_markers(Samples expected, std::size_t marker_size, Samples recorded);

/// The times at which the `count` stretches begin that are most like the marker on all channels together.
std::vector<double> likeliest_markers(const std::vector<Samples>& markers,
                                      const std::vector<Samples>& recorded, std::size_t count);

/// Appends a move from the last value to `level` that starts and ends at rest.
void append_glide(std::vector<double>& values, double level, double seconds);

}  // namespace calstation
