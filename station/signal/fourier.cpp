#include "station/signal/fourier.hpp"

#include <bit>
#include <unsupported/Eigen/FFT>

namespace calstation {
namespace {

/// Kept, because it remembers the twiddle factors of each length.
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

}  // namespace calstation
