#pragma once

#include <complex>
#include <vector>

#include <functional>
#include "station/signal/resample.hpp"

namespace calstation {

/// A continuous, stable linear system; coefficients in falling powers of s.
struct TransferFunction {
    std::vector<double> numerator = {1};
    std::vector<double> denominator = {1};
    double delay = 0;  ///< s

    std::complex<double> at(double frequency) const;
};

TransferFunction series(const TransferFunction& first, const TransferFunction& second);

/// Routh's criterion.
bool is_stable(const TransferFunction& system);

/// The output for a band-limited input that has rested at its first value, and ends there too.
std::vector<double> respond(const TransferFunction& system, Samples input);

/// The same for any gain that is given by frequency, causal or not.
std::vector<double> respond(const std::function<std::complex<double>(double)>& gain, Samples input);

}  // namespace calstation
