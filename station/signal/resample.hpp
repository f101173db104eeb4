#pragma once

#include <memory>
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

/// A cubic spline through samples. Outside them it holds the end values.
class Spline {
public:
    explicit Spline(Samples samples);

    double at(double time) const;
    double slope(double time) const;

    /// The values at `first`, `first + step`, and so on.
    std::vector<double> on_grid(double first, double step, std::size_t count) const;

private:
    struct Curve;
    std::shared_ptr<const Curve> curve_;
    double last_time_;
};

/// Band-limited conversion to another rate.
std::vector<double> resample(Samples samples, double rate);
Recording resample(const Recording& recording, double rate);

}  // namespace calstation
