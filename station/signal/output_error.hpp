#pragma once

#include <complex>
#include <vector>

#include "station/signal/response.hpp"

namespace calstation {

/// One line of the transforms of a whole record.
struct Bin {
    double frequency = 0;
    std::complex<double> input;
    std::complex<double> output;
    double weight = 1;
};

/// Y = (B·U·exp(−sτ) + T) / A. The polynomial T takes up the states at the two ends of the record, so the
/// record needs no window and no rest. The polynomials are in rising powers of s/ω, and A is monic.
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

/// The least output error from there, among stable models. The delay moves only if it is `free`.
RationalFit refine(RationalFit start, const std::vector<Bin>& bins, bool free);

}  // namespace calstation
