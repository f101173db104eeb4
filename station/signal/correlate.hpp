#pragma once

#include <vector>

#include "station/signal/fourier.hpp"

namespace calstation {

/// A signal less its mean, with running sums that give the mean and variance of any stretch. It keeps its
/// transform, so one that is correlated with many others is transformed once.
class CentredSignal {
public:
    explicit CentredSignal(Values raw);

    std::size_t size() const { return values_.size(); }
    double sum(long first, long count) const { return sums_[first + count] - sums_[first]; }
    /// The sum of squares about the stretch's own mean.
    double scatter(long first, long count) const;
    /// As `fourier` gives it. It is valid until the next call.
    const Spectrum& spectrum(std::size_t length);

private:
    std::vector<double> values_;
    std::vector<double> sums_;
    std::vector<double> squares_;
    Spectrum spectrum_;
    std::size_t padded_length_ = 0;
};

/// Pearson's r between a pattern and a signal, at every shift of one along the other.
class Correlation {
public:
    /// `shift` is the index in the signal at which the pattern begins. Where less than `least_overlap`
    /// samples overlap, or either part is constant, r is 0.
    Correlation(Values pattern, Values signal, std::size_t least_overlap);
    Correlation(CentredSignal& pattern, CentredSignal& signal, std::size_t least_overlap);

    long first_shift() const { return first_shift_; }
    long end_shift() const { return first_shift_ + static_cast<long>(r_.size()); }
    double at(long shift) const {
        return shift < first_shift_ || shift >= end_shift() ? 0 : r_[shift - first_shift_];
    }
    long overlap(long shift) const;

    /// An extremum of r, which may lie between two whole shifts.
    struct Peak {
        double shift = 0;
        double r = 0;
    };

    /// The summit of the parabola through a shift and its neighbours, if it is an extremum.
    Peak summit(long shift) const;

private:
    void correlate(CentredSignal& x, CentredSignal& y, std::size_t least_overlap);

    long pattern_size_ = 0;
    long signal_size_ = 0;
    long first_shift_ = 0;
    std::vector<double> r_;
};

}  // namespace calstation
