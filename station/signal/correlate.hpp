#pragma once

#include <vector>

#include "station/signal/fourier.hpp"

namespace calstation {

/// Pearson's r between a pattern and a signal, at every shift of one along the other.
class Correlation {
public:
    /// `shift` is the index in the signal at which the pattern begins. Where less than `least_overlap`
    /// samples overlap, or either part is constant, r is 0.
    Correlation(Values pattern, Values signal, std::size_t least_overlap);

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
    long pattern_size_;
    long signal_size_;
    long first_shift_;
    std::vector<double> r_;
};

}  // namespace calstation
