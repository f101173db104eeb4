#pragma once

// Finds heartbeats in an ECG or a pulse wave, and derives the heart's rate and its variability.

#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

/// The times of the heartbeats, in s, by Elgendi's two moving averages with his published settings.
/// Scale does not matter, nor does the polarity of an ECG.
std::vector<double> ecg_beats(Samples ecg);
/// The times of the systolic peaks of a plethysmogram or a pressure.
std::vector<double> pulse_beats(Samples pulse);

/// The usual figures of heart-rate variability. The rate is in beats a minute, and times are in ms.
struct Variability {
    double mean_rate = 0;
    double sdnn = 0;
    double rmssd = 0;
    double pnn50 = 0;  ///< %
    double sd1 = 0;    ///< across the Poincaré plot
    double sd2 = 0;    ///< and along it
};

Variability variability(Values beats);

/// Beats a minute on an even grid from time 0, by a spline through the rate at each beat.
std::vector<double> heart_rate(Values beats, double rate, std::size_t count);

/// How many of `expected` have a beat of their own in `found`, within `tolerance` s.
std::size_t matched_beats(Values expected, Values found, double tolerance);

}  // namespace calstation
