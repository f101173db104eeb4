#include "station/signal/filter.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "station/core/error.hpp"

namespace calstation {

namespace {

/// The bilinear image of two analog poles, or of one, with a gain of 1 at the point `passes` of the z-plane.
std::array<double, 5> section(std::complex<double> first, std::optional<std::complex<double>> second,
                              std::array<double, 3> zeros, std::complex<double> passes) {
    const std::complex<double> p = (1.0 + first) / (1.0 - first);
    const std::complex<double> q = second ? (1.0 + *second) / (1.0 - *second) : 0.0;
    const double gain =
        std::abs((passes - p) * (passes - q) / ((zeros[0] * passes + zeros[1]) * passes + zeros[2]));
    return {gain * zeros[0], gain * zeros[1], gain * zeros[2], -(p + q).real(), (p * q).real()};
}

}  // namespace

Sections butterworth(int order, Band band, double rate) {
    const auto warped = [rate](double frequency) {
        if (!(frequency > 0 && frequency < rate / 2))
            fail(Cause::input, "a filter's corner lies between 0 and {} Hz, not at {}", rate / 2, frequency);
        return std::tan(std::numbers::pi * frequency / rate);
    };
    if (!band.low && !band.high) fail(Cause::input, "a filter needs a low or a high end");
    if (band.low && band.high && *band.low >= *band.high)
        fail(Cause::input, "a filter's low end must lie below its high end");
    Sections sections;
    for (int k = 0; 2 * k < order; ++k) {
        const bool is_real = 2 * k + 1 == order;
        const std::complex<double> pole = std::polar(1.0, std::numbers::pi * (0.5 + (k + 0.5) / order));
        if (band.low && band.high) {
            const double centre = std::sqrt(warped(*band.low) * warped(*band.high));
            const std::complex<double> half = pole * (warped(*band.high) - warped(*band.low)) / 2.0;
            const std::complex<double> apart = std::sqrt(half * half - centre * centre);
            const std::complex<double> passes = std::polar(1.0, 2 * std::atan(centre));
            sections.push_back(
                section(half + apart, is_real ? half - apart : conj(half + apart), {1, 0, -1}, passes));
            if (!is_real) sections.push_back(section(half - apart, conj(half - apart), {1, 0, -1}, passes));
            continue;
        }
        const double side = band.high ? 1 : -1;
        const std::complex<double> moved = pole * warped(band.high ? *band.high : *band.low);
        sections.push_back(is_real ? section(moved, {}, {1, side, 0}, side)
                                   : section(moved, conj(moved), {1, 2 * side, 1}, side));
    }
    return sections;
}

std::vector<double> filter(const Sections& sections, Values values) {
    std::vector<double> result(values.begin(), values.end());
    if (result.empty()) return result;
    for (const auto& [b0, b1, b2, a1, a2] : sections) {
        const double rest = result[0] * (b0 + b1 + b2) / (1 + a1 + a2);
        double first = rest - b0 * result[0];
        double second = b2 * result[0] - a2 * rest;
        for (double& value : result) {
            const double output = b0 * value + first;
            first = b1 * value - a1 * output + second;
            second = b2 * value - a2 * output;
            value = output;
        }
    }
    return result;
}

std::vector<double> filter_zero_phase(const Sections& sections, Values values) {
    if (values.empty()) return {};
    // Each end is continued by its point reflection, which keeps level and slope.
    const long size = std::ssize(values);
    const long padding = std::min(size - 1, 3 * (2 * std::ssize(sections) + 1));
    std::vector<double> padded;
    for (long i = padding; i > 0; --i) padded.push_back(2 * values.front() - values[i]);
    padded.insert(padded.end(), values.begin(), values.end());
    for (long i = 1; i <= padding; ++i) padded.push_back(2 * values.back() - values[size - 1 - i]);
    for (int pass = 0; pass < 2; ++pass) {
        padded = filter(sections, padded);
        std::ranges::reverse(padded);
    }
    return {padded.begin() + padding, padded.end() - padding};
}

}  // namespace calstation
