#pragma once

// Transfer functions, and the response of one to a signal.

#include <complex>
#include <vector>

#include <functional>
#include "station/signal/resample.hpp"

namespace calstation {

using Complex = std::complex<double>;

/// A continuous, stable linear system; coefficients in falling powers of s.
struct TransferFunction {
    std::vector<double> numerator = {1};
    std::vector<double> denominator = {1};
    double delay = 0;  ///< s

    std::complex<double> at(double frequency) const;
};

TransferFunction series(const TransferFunction& first, const TransferFunction& second);

/// Whether all poles lie in the left half-plane, by Routh's criterion.
bool is_stable(const TransferFunction& system);

/// The output for a band-limited input that has rested at its first value, and ends there too.
std::vector<double> respond(const TransferFunction& system, Samples input);

/// The output of a system that is given as its gain at each frequency. It need not be causal.
std::vector<double> respond(const std::function<std::complex<double>(double)>& gain, Samples input);

/// A system as a calibration keeps it: the numerator, padded to the denominator's length; the denominator;
/// the delay.
std::vector<double> to_coefficients(const TransferFunction& system);
TransferFunction from_coefficients(const std::vector<double>& coefficients);

}  // namespace calstation
