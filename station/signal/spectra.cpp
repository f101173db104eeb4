#include "station/signal/spectra.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "station/core/error.hpp"
#include "station/signal/fourier.hpp"

namespace calstation {

std::vector<double> hann_window(std::size_t length) {
    std::vector<double> window(length);
    for (std::size_t i = 0; i < length; ++i)
        window[i] =
            std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(length)), 2);
    return window;
}

Spectra welch(Samples input, Values output, std::size_t segment, double overlap) {
    if (output.size() != input.values.size())
        fail(Cause::input, "the input and the output must have the same length");
    if (segment < 8 || segment > output.size() || !std::has_single_bit(segment))
        fail(Cause::input, "a segment is a power of two from 8 to the {} samples given, not {}",
             output.size(), segment);
    const auto length = static_cast<double>(segment);
    const auto window = hann_window(segment);
    const auto transform = [&](Values part) {
        const double level = mean(part);
        auto weighted = window;
        for (std::size_t i = 0; i < segment; ++i) weighted[i] *= part[i] - level;
        return fourier(weighted, segment);
    };
    const std::size_t bins = segment / 2 + 1;
    const std::vector<double> zeros(bins);
    Spectra sums{zeros, zeros, zeros, Spectrum(bins), zeros};
    double count = 0;
    const auto hop = std::max<std::size_t>(1, std::lround(length * (1 - overlap)));
    for (std::size_t first = 0; first + segment <= output.size(); first += hop, ++count) {
        const auto x = transform(input.values.subspan(first, segment));
        const auto y = output.data() == input.values.data() ? x : transform(output.subspan(first, segment));
        for (std::size_t k = 0; k < bins; ++k) {
            sums.input_power[k] += norm(x[k]);
            sums.output_power[k] += norm(y[k]);
            sums.response[k] += conj(x[k]) * y[k];
        }
    }
    for (std::size_t k = 0; k < bins; ++k) {
        sums.frequency[k] = input.rate * static_cast<double>(k) / length;
        sums.coherence[k] = norm(sums.response[k]) / (sums.input_power[k] * sums.output_power[k]);
        sums.response[k] /= sums.input_power[k];
        const double density = (k == 0 || k + 1 == bins ? 1 : 2) / (count * input.rate * length * 3 / 8);
        sums.input_power[k] *= density;
        sums.output_power[k] *= density;
    }
    return sums;
}

StepFigures step_figures(Samples response, double band) {
    const auto& values = response.values;
    if (values.size() < 10) fail(Cause::input, "a step response needs at least 10 samples");
    StepFigures figures{values[0], mean(values.last(values.size() / 10))};
    if (figures.final == figures.initial)
        fail(Cause::input, "the response ends where it began, so it shows no step");
    const auto share = [&](std::size_t i) {
        return (values[i] - figures.initial) / (figures.final - figures.initial);
    };
    const auto crossing = [&](double level) {
        std::size_t i = 1;
        while (i + 1 < values.size() && share(i) < level) ++i;
        return (static_cast<double>(i) - (share(i) - level) / (share(i) - share(i - 1))) / response.rate;
    };
    figures.rise_time = crossing(0.9) - crossing(0.1);
    for (std::size_t i = 0; i < values.size(); ++i) {
        figures.overshoot = std::max(figures.overshoot, 100 * (share(i) - 1));
        if (std::abs(share(i) - 1) > band) figures.settling_time = static_cast<double>(i + 1) / response.rate;
    }
    return figures;
}

}  // namespace calstation
