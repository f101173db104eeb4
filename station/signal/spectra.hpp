#pragma once

// Figures of a measured response: its spectra by Welch's method, and its answer to a step.

#include <complex>
#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

/// The power of an input and an output at each frequency, and how the two are related there.
struct Spectra {
    std::vector<double> frequency;
    std::vector<double> input_power;  ///< one-sided density
    std::vector<double> output_power;
    std::vector<std::complex<double>> response;  ///< cross-spectrum over the input's power
    std::vector<double> coherence;
};

/// The periodic form, whose first weight is 0.
std::vector<double> hann_window(std::size_t length);

/// Welch's method: Hann windows of `segment` samples, a power of two, each without its mean.
Spectra welch(Samples input, Values output, std::size_t segment, double overlap = 0.5);

/// The usual figures of a step response. Times are in seconds.
struct StepFigures {
    double initial = 0;
    double final = 0;      ///< the mean of the last tenth
    double rise_time = 0;  ///< from 10 to 90 %
    double overshoot = 0;  ///< % of the step
    double settling_time = 0;
};

/// The step is at the first sample. The response has settled once it stays within the share `band` of the
/// step.
StepFigures step_figures(Samples response, double band);

}  // namespace calstation
