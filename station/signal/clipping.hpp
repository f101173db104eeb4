#pragma once

// Finds from its samples alone that a signal was clipped.

#include <optional>
#include <span>

namespace calstation {

/// Whether the signal runs into this level at a slope, and stays there. A square wave, a steady level and a
/// peak that only rounding has flattened do not.
bool is_cut_flat_at(std::span<const double> values, double level);

/// Its highest or lowest level, if it is cut flat there and that is no baseline near zero.
std::optional<double> level_cut_flat(std::span<const double> values);

/// The level at which a signal that was captured on a range of ±`peak` has left it, if it has.
std::optional<double> level_clipped(std::span<const double> values, double peak);

}  // namespace calstation
