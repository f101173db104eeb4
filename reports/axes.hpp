#pragma once

// The arithmetic of drawing a plot: round ranges for its axes, and fewer points for its traces.

#include "station/core/attachment.hpp"

namespace calstation::report {

/// The span of an axis. Its ticks are the multiples of `step`, or on a log axis the powers of ten.
struct Span {
    double low = 0;
    double high = 1;
    double step = 1;
};

/// About `ticks` ticks at 1, 2 or 5 times a power of ten, with both ends on one.
Span round_span(double low, double high, int ticks);

/// The label of a tick on a log axis: "0.01", "100", "10k".
std::string power_of_ten(long exponent);

/// The points of a trace that can be drawn. A line keeps the lowest and highest in each of `columns`
/// strips, so that it looks the same and stays small.
Trace drawable(const Trace& trace, bool log_x, bool log_y, std::size_t columns);

}  // namespace calstation::report
