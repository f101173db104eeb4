#pragma once

// The discrete Fourier transform of real signals.

#include <complex>
#include <vector>

#include "station/signal/statistics.hpp"

namespace calstation {

/// Bins 0 to n/2 of a real signal of length n.
using Spectrum = std::vector<std::complex<double>>;

/// The transform of `values` padded with zeros to a power of two of at least `length`.
Spectrum fourier(Values values, std::size_t length);
std::vector<double> inverse_fourier(const Spectrum& spectrum);

/// The greatest length up to `most` that transforms quickly.
std::size_t quick_length(std::size_t most);
/// The transform with no padding. The length of `values` must be one that `quick_length` gave.
Spectrum exact_fourier(Values values);

}  // namespace calstation
