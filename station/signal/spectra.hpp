#pragma once

#include <complex>
#include <vector>

#include "station/signal/resample.hpp"

namespace calstation {

struct Spectra {
    std::vector<double> frequency;
    std::vector<double> input_power;  ///< one-sided density
    std::vector<double> output_power;
    std::vector<std::complex<double>> response;  ///< cross-spectrum over the input's power
    std::vector<double> coherence;
};

/// Welch's method: Hann windows of `segment` samples, a power of two, each without its mean.
Spectra welch(Samples input, Values output, std::size_t segment, double overlap = 0.5);

struct StepFigures {
    double initial = 0;
    double final = 0;      ///< the mean of the last tenth
    double rise_time = 0;  ///< from 10 to 90 %
    double overshoot = 0;  ///< % of the step
    double settling_time = 0;
};

/// Of a response to a step at its first sample. It has settled within the share `band` of the step.
StepFigures step_figures(Samples response, double band);

}  // namespace calstation
