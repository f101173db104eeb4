#pragma once

// Fits a rational model of a given order to the spectra of input and output. `identify` is built on it.

#include <complex>
#include <vector>

#include "station/signal/response.hpp"

namespace calstation {

/// The input's and the output's transforms at one frequency, taken over a whole record.
struct Bin {
    double frequency = 0;
    std::complex<double> input;
    std::complex<double> output;
    double weight = 1;
};

/// The model Y = (B·U·exp(−sτ) + T) / A. The polynomial T takes up the states at the two ends of the record,
/// so the record needs no window and no rest. The polynomials are in rising powers of s/ω, and A is monic.
struct RationalFit {
    double omega = 1;
    std::vector<double> a;
    std::vector<double> b;
    std::vector<double> t;
    double delay = 0;

    std::complex<double> residual(const Bin& bin) const;
    double cost(const std::vector<Bin>& bins) const;
    TransferFunction system() const;
};

/// A stable start without delay, by the reweighted linear fits of Sanathanan and Koerner.
RationalFit first_fit(const std::vector<Bin>& bins, int poles, int zeros);

/// The stable model near `start` with the least output error. The delay is fitted only if `free` is set.
RationalFit refine(RationalFit start, const std::vector<Bin>& bins, bool free);

}  // namespace calstation
