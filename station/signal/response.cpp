#include "station/signal/response.hpp"

#include <numbers>

#include <algorithm>
#include "station/core/error.hpp"
#include "station/signal/fourier.hpp"

namespace calstation {
namespace {

std::complex<double> evaluate(const std::vector<double>& coefficients, std::complex<double> s) {
    std::complex<double> sum = 0;
    for (const double coefficient : coefficients) sum = sum * s + coefficient;
    return sum;
}

std::vector<double> multiply(const std::vector<double>& first, const std::vector<double>& second) {
    std::vector<double> product(first.size() + second.size() - 1);
    for (std::size_t i = 0; i < first.size(); ++i) {
        for (std::size_t j = 0; j < second.size(); ++j) product[i + j] += first[i] * second[j];
    }
    return product;
}

}  // namespace

std::complex<double> TransferFunction::at(double frequency) const {
    const std::complex<double> s(0, 2 * std::numbers::pi * frequency);
    return evaluate(numerator, s) / evaluate(denominator, s) * std::exp(-s * delay);
}

TransferFunction series(const TransferFunction& first, const TransferFunction& second) {
    return {multiply(first.numerator, second.numerator), multiply(first.denominator, second.denominator),
            first.delay + second.delay};
}

bool is_stable(const TransferFunction& system) {
    // Two interleaved rows of the Routh array, reduced in place.
    auto rows = system.denominator;
    for (std::size_t top = 0; top + 1 < rows.size(); ++top) {
        if (!(rows[top] * rows[top + 1] > 0)) return false;
        const double ratio = rows[top] / rows[top + 1];
        for (std::size_t i = top + 2; i + 1 < rows.size(); i += 2) rows[i] -= ratio * rows[i + 1];
    }
    return !rows.empty() && rows.back() != 0;
}

std::vector<double> respond(const TransferFunction& system, Samples input) {
    return respond([&](double frequency) { return system.at(frequency); }, input);
}

std::vector<double> respond(const std::function<std::complex<double>(double)>& gain, Samples input) {
    const auto settling =
        std::max<std::size_t>(4096, input.values.size() / 2);  // keeps the tail from wrapping round
    const double rest = input.values.front();
    std::vector<double> values;
    for (const double value : input.values) values.push_back(value - rest);

    auto spectrum = fourier(values, values.size() + settling);
    const double bin = input.rate / 2 / static_cast<double>(spectrum.size() - 1);
    for (std::size_t k = 0; k < spectrum.size(); ++k) spectrum[k] *= gain(bin * static_cast<double>(k));

    values = inverse_fourier(spectrum);
    values.resize(input.values.size());
    const double level = rest * gain(0).real();
    for (double& value : values) value += level;
    return values;
}

std::vector<double> to_coefficients(const TransferFunction& system) {
    if (system.numerator.size() > system.denominator.size())
        fail(Cause::input, "a system with no more zeros than poles is needed");
    std::vector<double> all(system.denominator.size() - system.numerator.size());
    for (const auto* part : {&system.numerator, &system.denominator})
        all.insert(all.end(), part->begin(), part->end());
    all.push_back(system.delay);
    return all;
}

TransferFunction from_coefficients(const std::vector<double>& coefficients) {
    if (coefficients.size() < 3 || coefficients.size() % 2 == 0)
        fail(Cause::input, "these {} numbers are not those of a system", coefficients.size());
    const auto middle = coefficients.begin() + std::ssize(coefficients) / 2;
    return {{coefficients.begin(), middle}, {middle, coefficients.end() - 1}, coefficients.back()};
}

}  // namespace calstation
