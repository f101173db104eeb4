#pragma once

// Makes a long series small enough to draw, so that it looks the same. All is in pixels, and a spot whose y
// is NaN is a gap.

#include "reports/chart_scales.hpp"
#include "reports/drawing.hpp"

namespace calstation::report {

/// The pieces of a line between its gaps. A long one keeps the highest and the lowest spot in each of
/// `columns` strips.
std::vector<Path> thinned_line(const Path& spots, std::size_t columns);

/// About `most` at most. A spot is left out only for one near it, so one that stands alone stays, as do the
/// highest and the lowest.
Path thinned_spots(Path spots, std::size_t most);

/// The polygons between two lines that have the same x and the same gaps.
std::vector<Path> thinned_band(const Path& upper, const Path& lower, std::size_t columns);

/// The parts of the paths whose y lies within `heights`.
std::vector<Path> clipped(const std::vector<Path>& paths, const Extent& heights);

}  // namespace calstation::report
