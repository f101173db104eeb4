#pragma once

// Compares two records of what should be the same signal.

#include "station/signal/resample.hpp"

namespace calstation {

/// How one record follows another.
struct GainAndDelay {
    double gain = 1;
    double delay = 0;  ///< s
};

/// By least squares, for two channels that were sampled together and lie within a quarter of a cycle.
GainAndDelay gain_and_delay(Samples reference, Values other);

/// Where one record is most like another.
struct BestLag {
    double lag = 0;  ///< s: the time in the other record at which the reference begins
    double r = 0;
};

/// Among all lags at which at least half of the shorter record overlaps the longer.
BestLag best_lag(Samples reference, Values other);

/// How like `phrase` the stretch of `sound` is that is most like it, from 0 to 1. It correlates the course
/// of the level in each band of speech, so it tells the phrases of one speaker apart.
double likeness_of_sounds(Samples phrase, Values sound);

}  // namespace calstation
