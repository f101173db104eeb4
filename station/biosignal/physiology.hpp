#pragma once

#include <complex>
#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

/// Skin conductance in µS, split at 0.05 Hz.
struct Conductance {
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

struct DetectionQuality {
    double pdp = 0;   ///< % of the windows that are not flagged
    double noe = 0;   ///< flags that begin in a minute
    double qoss = 0;  ///< the mean of QOS, in %
    double qoso = 0;  ///< % of QOS that falls on flags; 0 with no motion
};

/// `shares` may be empty.
DetectionQuality detection_quality(Values flags, Values shares);

/// Amplitude and phase of the cosine at `frequency`, by least squares, so that no whole cycles are needed.
std::complex<double> lock_in(Samples signal, double frequency);

/// |d0·d1·d2| / 8 of the last three backward differences.
std::vector<double> mobd(Values values);

}  // namespace calstation
