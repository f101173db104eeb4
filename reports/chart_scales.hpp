#pragma once

// The arithmetic of a chart's axes: what they span, and where their ticks are.

#include <limits>
#include <string>
#include <vector>

namespace calstation::report {

/// From the least to the greatest of some values. It starts with none.
struct Extent {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    bool is_empty() const { return low > high; }
    double length() const { return high - low; }
    bool holds(double value) const { return value >= low && value <= high; }
    /// Passes over NaN, infinity and an instrument's overload.
    void take(double value);
};

/// Widened to those of `others` that leave the data at least `least_share` of it, the nearest first.
Extent with_those_near(const Extent& data, std::vector<double> others, double least_share);
/// With `share` of its length added at each end. A single value gets `lone_room` on each side, or if that is
/// 0, room that suits its size.
Extent with_room(const Extent& extent, double share, double lone_room = 0);

/// Turns values into pixels.
struct Scale {
    Extent extent;
    double from = 0;  ///< the pixel of `extent.low`
    double to = 1;

    double operator()(double value) const {
        return from + (value - extent.low) / extent.length() * (to - from);
    }
    /// At the nearer end, if it lies beyond one.
    double pinned(double value) const;
};

/// A labelled place on an axis.
struct Tick {
    double at = 0;
    std::string label;
    std::string below;  ///< a second line, such as the date under an hour
};

/// What the values along an axis are. Those of `decades` are logarithms.
enum class Ruling { number, count, time, decades };

/// About `wanted` ticks at round values, all within the extent, with the digits that tell them apart.
std::vector<Tick> round_ticks(const Extent& extent, Ruling ruling, int wanted);
/// The same for seconds since 1970, at round times of a clock that is `utc_offset` s ahead of UTC.
std::vector<Tick> time_ticks(const Extent& extent, long utc_offset, int wanted);
/// Whether it lies in the years that `time_ticks` can name.
bool is_in_calendar(const Extent& extent);
/// "31 Jan 2030 23:59".
std::string minute_label(double seconds, long utc_offset);
/// "UTC" or "UTC+05:30".
std::string zone_label(long utc_offset);

/// With as many digits as tell it from the other values of the extent.
std::string value_label(double value, const Extent& extent);

}  // namespace calstation::report
