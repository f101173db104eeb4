#pragma once

// Values between samples: spline interpolation, and conversion to another rate.

#include <algorithm>
#include <vector>

#include "station/core/recording.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {

/// One channel, with time counted from its first sample.
struct Samples {
    Values values;
    double rate = 0;

    double last_time() const { return static_cast<double>(values.size() - 1) / rate; }
};

/// A cubic spline through samples. Outside them it holds the end values. Scoring spends most of its time
/// here, and Boost's B-spline takes several times as long for the same curve.
class Spline {
public:
    explicit Spline(Samples samples);

    double at(double time) const { return point(time).value; }

    /// The spline's value and slope at one time.
    struct Point {
        double value;
        double slope;
    };
    Point point(double time) const {
        const double place = std::clamp(time * rate_, 0.0, static_cast<double>(knots_.size() - 1));
        const auto i = std::min(static_cast<std::size_t>(place), knots_.size() - 2);
        const double x = place - static_cast<double>(i);
        const auto [value, slope] = knots_[i];
        const double rise = knots_[i + 1].value - value;
        const double cubic = slope + knots_[i + 1].slope - 2 * rise;
        const double square = rise - slope - cubic;
        return {value + x * (slope + x * (square + x * cubic)),
                place == time * rate_ ? rate_ * (slope + x * (2 * square + 3 * x * cubic)) : 0};
    }

    /// The values at `first`, `first + step`, and so on.
    std::vector<double> on_grid(double first, double step, std::size_t count) const;

private:
    std::vector<Point> knots_;  ///< their slopes are per sample, not per second
    double rate_;
};

/// The values at `first`, `first + step`, and so on, with as much noise as the samples have. A spline alone
/// would smooth white noise by up to 13 %; this leaves it within 1.2 %, and never smaller.
std::vector<double> interpolate_keeping_noise(Samples samples, double first, double step, std::size_t count);

/// Band-limited conversion to another rate.
std::vector<double> resample(Samples samples, double rate);
Recording resample(const Recording& recording, double rate);

}  // namespace calstation
