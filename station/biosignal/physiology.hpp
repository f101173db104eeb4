#pragma once

// Measures of skin conductance and breathing, and of how far motion spoils a biosignal.

#include <complex>
#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

/// Skin conductance in µS, split at 0.05 Hz into its slow level and its responses.
struct Conductance {
    /// One rise of the conductance.
    struct Response {
        double onset = 0;
        double peak = 0;  ///< s
        double amplitude = 0;
    };
    std::vector<double> level;
    std::vector<Response> responses;  ///< each rises by 0.05 µS or more, and peaks within 5 s
};

Conductance split_conductance(Samples microsiemens);

/// Breaths a minute, from the median time between them; NaN with fewer than three.
double breathing_rate(Samples breathing);

/// QOS: the share of each window of 1 s, overlapping by half, in which the size is above `threshold`.
std::vector<double> motion_share(Samples motion, double threshold);
/// DET, for the same windows: 1 where the signal changes by more than `jump` within `span` samples.
std::vector<double> flag_jumps(Samples signal, double jump, std::size_t span);
/// DET for beats: 1 where an interval lies outside 0.3 to 2 s, or 30 % from the one before it.
std::vector<double> flag_beats(Values beats, double seconds);

/// How much of a recording was flagged as disturbed, and how well the flags agree with the motion.
struct DetectionQuality {
    double pdp = 0;   ///< % of the windows that are not flagged
    double noe = 0;   ///< flags that begin in a minute
    double qoss = 0;  ///< the mean of QOS, in %
    double qoso = 0;  ///< % of QOS that falls on flags; 0 with no motion
};

/// `flags` is DET and `shares` is QOS, for the same windows. `shares` may be empty.
DetectionQuality detection_quality(Values flags, Values shares);

/// Amplitude and phase of the cosine at `frequency`, by least squares, so that no whole cycles are needed.
/// With `flags`, only the samples count whose flag is not 0.
std::complex<double> lock_in(Samples signal, double frequency, Values flags = {});

/// Multiplication of backward differences: |d0·d1·d2| / 8 of the last three at each sample.
std::vector<double> mobd(Values values);

}  // namespace calstation
