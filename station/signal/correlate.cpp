#include "station/signal/correlate.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace calstation {

CentredSignal::CentredSignal(Values raw)
    : values_(raw.size()), sums_(raw.size() + 1), squares_(raw.size() + 1) {
    const double centre = mean(raw);
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < raw.size(); ++i) {
        const double value = values_[i] = raw[i] - centre;
        sums_[i + 1] = sum += value;
        squares_[i + 1] = squares += value * value;
    }
}

double CentredSignal::scatter(long first, long count) const {
    const double result = squares_[first + count] - squares_[first] -
                          std::pow(sum(first, count), 2) / static_cast<double>(count);
    return result > 1e-9 * squares_.back() ? result : 0;  // below that it is rounding
}

const Spectrum& CentredSignal::spectrum(std::size_t length) {
    const auto padded = std::bit_ceil(length);
    if (std::exchange(padded_length_, padded) != padded) spectrum_ = fourier(values_, padded);
    return spectrum_;
}

Correlation::Correlation(Values pattern, Values signal, std::size_t least_overlap) {
    CentredSignal x(pattern);
    CentredSignal y(signal);
    correlate(x, y, least_overlap);
}

Correlation::Correlation(CentredSignal& pattern, CentredSignal& signal, std::size_t least_overlap) {
    correlate(pattern, signal, least_overlap);
}

void Correlation::correlate(CentredSignal& x, CentredSignal& y, std::size_t least_overlap) {
    pattern_size_ = std::ssize(x);
    signal_size_ = std::ssize(y);
    first_shift_ = static_cast<long>(least_overlap) - pattern_size_;
    if (least_overlap < 2 || least_overlap > std::min(x.size(), y.size())) return;
    const auto length = x.size() + y.size() - least_overlap + 1;
    auto spectrum = y.spectrum(length);
    const auto& pattern_spectrum = x.spectrum(length);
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
