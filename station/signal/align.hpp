#pragma once

// Finds how recorded runs line up in time with a reference: a lag for each, and the ratio of the clocks.

#include <limits>
#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

/// How runs line up with a reference: reference time t is found in run i at lags[i] + clock_ratio * t.
struct Timing {
    std::vector<double> lags;
    double clock_ratio = 1;
};

/// A stretch of the reference, in seconds.
struct Window {
    double begin = 0;
    double end = std::numeric_limits<double>::infinity();
};

/// The furthest from 1 that a clock ratio is looked for.
constexpr double widest_drift = 0.02;

/// Finds the timing with no first guess: by correlation, then by `refine_timing`.
Timing find_timing(Samples reference, const std::vector<Samples>& runs, bool drift);

/// Least squares from a start within a quarter of a cycle. Each run has its own gain and offset, and
/// all share one clock ratio, which stays as it is unless `drift` is set.
Timing refine_timing(Samples reference, const std::vector<Samples>& runs, Timing start, bool drift,
                     Window window = {});

/// For one long run that begins within seconds of the reference: found on the first half minute, and refined
/// on ever more of it.
Timing follow_timing(Samples reference, Samples run);

}  // namespace calstation
