#include "station/signal/fourier.hpp"

#include <bit>
#include <unsupported/Eigen/FFT>

namespace calstation {
namespace {

/// One for each thread, kept between calls because it remembers the twiddle factors of each length.
Eigen::FFT<double>& engine() {
    thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::HalfSpectrum);
    return fft;
}

}  // namespace

Spectrum fourier(Values values, std::size_t length) {
    std::vector<double> padded(values.begin(), values.end());
    padded.resize(std::bit_ceil(std::max({length, values.size(), std::size_t{4}})));
    Spectrum spectrum;
    engine().fwd(spectrum, padded);
    return spectrum;
}

std::vector<double> inverse_fourier(const Spectrum& spectrum) {
    std::vector<double> values;
    engine().inv(values, spectrum);
    return values;
}

std::size_t quick_length(std::size_t most) {
    for (auto quarter = most / 4; quarter > 0; --quarter) {
        auto rest = quarter;
        for (const std::size_t factor : {2, 3, 5, 7, 11}) {
            while (rest % factor == 0) rest /= factor;
        }
        if (rest == 1) return 4 * quarter;
    }
    return 0;
}

Spectrum exact_fourier(Values values) {
    Spectrum spectrum;
    engine().fwd(spectrum, std::vector(values.begin(), values.end()));
    return spectrum;
}

}  // namespace calstation
