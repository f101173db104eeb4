#include "station/signal/correlate.hpp"

#include <algorithm>
#include <cmath>

namespace calstation {
namespace {

/// A signal less its mean, with running sums that give the mean and variance of any stretch.
struct Centred {
    std::vector<double> values;
    std::vector<double> sums;
    std::vector<double> squares;

    explicit Centred(Values raw) : values(raw.size()), sums(raw.size() + 1), squares(raw.size() + 1) {
        const double centre = mean(raw);
        for (std::size_t i = 0; i < raw.size(); ++i) {
            values[i] = raw[i] - centre;
            sums[i + 1] = sums[i] + values[i];
            squares[i + 1] = squares[i] + values[i] * values[i];
        }
    }

    double sum(long first, long count) const { return sums[first + count] - sums[first]; }

    double scatter(long first, long count) const {
        const double result = squares[first + count] - squares[first] -
                              std::pow(sum(first, count), 2) / static_cast<double>(count);
        return result > 1e-9 * squares.back() ? result : 0;  // below that it is rounding
    }
};

}  // namespace

Correlation::Correlation(Values pattern, Values signal, std::size_t least_overlap)
    : pattern_size_(std::ssize(pattern)),
      signal_size_(std::ssize(signal)),
      first_shift_(static_cast<long>(least_overlap) - pattern_size_) {
    if (least_overlap < 2 || least_overlap > std::min(pattern.size(), signal.size())) return;
    const Centred x(pattern);
    const Centred y(signal);
    const auto length = pattern.size() + signal.size() - least_overlap + 1;
    auto spectrum = fourier(y.values, length);
    const auto pattern_spectrum = fourier(x.values, length);
    for (std::size_t k = 0; k < spectrum.size(); ++k) spectrum[k] *= std::conj(pattern_spectrum[k]);
    const auto products = inverse_fourier(spectrum);

    r_.reserve(length);
    for (long shift = first_shift_; shift <= signal_size_ - static_cast<long>(least_overlap); ++shift) {
        const long count = overlap(shift);
        const long x_first = std::max(0L, -shift);
        const long y_first = std::max(0L, shift);
        const double covariance = products[shift >= 0 ? shift : shift + std::ssize(products)] -
                                  x.sum(x_first, count) * y.sum(y_first, count) / static_cast<double>(count);
        const double scale = std::sqrt(x.scatter(x_first, count) * y.scatter(y_first, count));
        r_.push_back(scale > 0 ? covariance / scale : 0);
    }
}

long Correlation::overlap(long shift) const {
    return std::min(pattern_size_ + shift, signal_size_) - std::max(0L, shift);
}

Correlation::Peak Correlation::summit(long shift) const {
    const double before = at(shift - 1);
    const double here = at(shift);
    const double after = at(shift + 1);
    const bool inside = shift > first_shift_ && shift + 1 < end_shift();
    if (!inside || (here - before) * (here - after) <= 0) return {static_cast<double>(shift), here};
    const double offset = (before - after) / (2 * (before - 2 * here + after));
    return {static_cast<double>(shift) + offset, here - (before - after) * offset / 4};
}

}  // namespace calstation
