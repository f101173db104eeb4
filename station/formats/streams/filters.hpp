#pragma once

// Series that are worked out from another as they are read.

#include "station/formats/streams/series.hpp"

namespace calstation {

/// With straight lines over each NaN, and the nearest value held at the ends. It must have one value at
/// least.
Series bridged(Series values);

/// Band-limited. The result has `size` values; if the signal is shorter, its last is held.
Series resampled(Series values, double from_rate, double to_rate, std::size_t size);

/// By straight lines between values at rising `times`, which begin at 0. It is NaN within any step that is
/// longer than `longest_step`.
Series on_even_grid(Series values, Series times, double rate, double longest_step);

/// The index of the first of these rising values that is not below `value`; the size if there is none.
std::size_t first_not_below(const Series& rising, double value);

}  // namespace calstation
