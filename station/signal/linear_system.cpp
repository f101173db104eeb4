#include "station/signal/linear_system.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/MatrixFunctions>

#include "station/core/error.hpp"

namespace calstation {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A system in state space: x' = a·x + b·u, and y = c·x + d·u.
struct Matrices {
    MatrixXd a;
    VectorXd b;
    VectorXd c;
    double d = 0;
};

std::vector<double> without_leading_zeros(std::vector<double> polynomial) {
    polynomial.erase(polynomial.begin(),
                     std::ranges::find_if(polynomial, [](double each) { return each != 0; }));
    return polynomial;
}

std::vector<std::complex<double>> eigenvalues(const MatrixXd& matrix) {
    if (matrix.rows() == 0) return {};
    const Eigen::VectorXcd values = Eigen::EigenSolver<MatrixXd>(matrix, false).eigenvalues();
    return {values.begin(), values.end()};
}

/// The controllable canonical form, with time counted in units of `tick`.
Matrices canonical(const TransferFunction& system, double tick) {
    const auto below = without_leading_zeros(system.denominator);
    auto above = without_leading_zeros(system.numerator);
    if (below.empty() || above.size() > below.size())
        fail(Cause::input, "a system with no more zeros than poles is needed");
    above.insert(above.begin(), below.size() - above.size(), 0);
    const Index order = std::ssize(below) - 1;
    Matrices form{MatrixXd::Zero(order, order), VectorXd::Zero(order), VectorXd::Zero(order),
                  above[0] / below[0]};
    for (Index i = 0; i < order; ++i) {
        const double scale = std::pow(tick, i + 1) / below[0];
        form.a(0, i) = -below[i + 1] * scale;
        form.c[i] = (above[i + 1] - form.d * below[i + 1]) * scale;
        (i == 0 ? form.b[0] : form.a(i, i - 1)) = 1;
    }
    return form;
}

/// The numerator is the denominator times the Markov parameters.
TransferFunction polynomials(const Matrices& form) {
    const auto below = from_roots(eigenvalues(form.a));
    std::vector<double> markov = {form.d};
    for (VectorXd state = form.b; markov.size() < below.size(); state = form.a * state)
        markov.push_back(form.c.dot(state));
    auto above = series({markov}, {below}).numerator;
    above.resize(below.size());
    return {above, below};
}

Matrices sampled(const TransferFunction& system, double rate, Conversion conversion) {
    const auto [a, b, c, d] = canonical(system, 1 / rate);
    const Index order = a.rows();
    if (order == 0) return {a, b, c, d};
    if (conversion == Conversion::bilinear) {
        const MatrixXd one = MatrixXd::Identity(order, order);
        const MatrixXd back = (one - a / 2).inverse();
        return {back * (one + a / 2), back * b, back.transpose() * c, d + c.dot(back * b) / 2};
    }
    // The input and its slope as two more states.
    MatrixXd whole = MatrixXd::Zero(order + 2, order + 2);
    whole.topLeftCorner(order, order) = a;
    whole.col(order).head(order) = b;
    whole(order, order + 1) = 1;
    const MatrixXd step = whole.exp();
    const MatrixXd next = step.topLeftCorner(order, order);
    const VectorXd by_level = step.col(order).head(order);
    const VectorXd by_slope = step.col(order + 1).head(order);
    if (conversion == Conversion::zero_order_hold) return {next, by_level, c, d};
    return {next, by_level - by_slope + next * by_slope, c, d + c.dot(by_slope)};
}

VectorXd at_rest(const Matrices& form, double input) {
    if (form.a.rows() == 0 || input == 0) return VectorXd::Zero(form.a.rows());
    VectorXd state = (MatrixXd::Identity(form.a.rows(), form.a.rows()) - form.a).inverse() * form.b * input;
    if (!state.allFinite())
        fail(Cause::input, "a system that integrates cannot rest at an input of {}", input);
    return state;
}

}  // namespace

std::vector<std::complex<double>> roots(std::vector<double> polynomial) {
    polynomial = without_leading_zeros(std::move(polynomial));
    if (polynomial.size() < 2) return {};
    // Scaled to roots near 1, where the companion matrix is best conditioned.
    const double product = std::abs(polynomial.back() / polynomial[0]);
    const double size = product > 0 ? std::pow(product, 1.0 / static_cast<double>(polynomial.size() - 1)) : 1;
    auto found = eigenvalues(canonical({{1}, polynomial}, 1 / size).a);
    for (auto& root : found) root *= size;
    std::ranges::sort(found, {}, [](auto root) { return std::pair(std::abs(root), root.imag()); });
    return found;
}

std::vector<double> from_roots(const std::vector<std::complex<double>>& roots) {
    std::vector<std::complex<double>> product = {1};
    for (const auto root : roots) {
        product.emplace_back(0);
        for (auto i = product.size() - 1; i > 0; --i) product[i] -= root * product[i - 1];
    }
    std::vector<double> real(product.size());
    std::ranges::transform(product, real.begin(), [](auto each) { return each.real(); });
    return real;
}

StateSpace to_state_space(const TransferFunction& system) {
    const auto [a, b, c, d] = canonical(system, 1);
    StateSpace result{{}, {b.begin(), b.end()}, {c.begin(), c.end()}, d};
    for (const auto& row : a.rowwise()) result.a.emplace_back(row.begin(), row.end());
    return result;
}

TransferFunction to_transfer_function(const StateSpace& system) {
    const Index order = std::ssize(system.a);
    const auto vector = [order](const std::vector<double>& values) -> VectorXd {
        if (std::ssize(values) != order)
            fail(Cause::input, "with {0} states, B, C and each row of A have {0} numbers", order);
        return VectorXd::Map(values.data(), order);
    };
    Matrices form{MatrixXd(order, order), vector(system.b), vector(system.c), system.d};
    for (Index i = 0; i < order; ++i) form.a.row(i) = vector(system.a[i]);
    return polynomials(form);
}

TransferFunction stable_inverse(const TransferFunction& system, double added_pole) {
    const auto above = without_leading_zeros(system.numerator);
    if (above.empty() || above.back() == 0)
        fail(Cause::input, "a system that passes no DC has no stable inverse");
    auto zeros = roots(above);
    for (auto& zero : zeros) zero = {-std::abs(zero.real()), zero.imag()};
    TransferFunction inverse{without_leading_zeros(system.denominator), from_roots(zeros)};
    const double gain = inverse.denominator.back() / above.back();
    for (double& each : inverse.numerator) each *= gain;
    while (inverse.denominator.size() < inverse.numerator.size())
        inverse = series(inverse, {{added_pole}, {1, added_pole}});
    return inverse;
}

DiscreteSystem discretise(const TransferFunction& system, double rate, Conversion conversion) {
    const auto result = polynomials(sampled(system, rate, conversion));
    return {result.numerator, result.denominator};
}

std::vector<double> simulate(const TransferFunction& system, Samples input, Conversion conversion) {
    const auto form = sampled(system, input.rate, conversion);
    std::vector<double> output;
    if (input.values.empty()) return output;
    VectorXd state = at_rest(form, input.values[0]);
    for (const double value : input.values) {
        output.push_back(form.c.dot(state) + form.d * value);
        state = form.a * state + form.b * value;
    }
    return output;
}

std::vector<double> kalman_filter(const TransferFunction& system, Samples input, Values output,
                                  double input_noise, double output_noise) {
    if (output.empty() || output.size() != input.values.size())
        fail(Cause::input, "the input and the output must have the same length");
    const auto form = sampled(system, input.rate, Conversion::first_order_hold);
    const auto& [a, b, c, d] = form;
    // The noise on the input is one more state, since D passes it straight to the output.
    const Index order = a.rows();
    MatrixXd next = MatrixXd::Zero(order + 1, order + 1);
    next.topLeftCorner(order, order) = a;
    next.col(order).head(order) = b;
    VectorXd seen(order + 1);
    seen << c, d;
    VectorXd state(order + 1);
    state << at_rest(form, input.values[0]), 0;
    MatrixXd covariance = MatrixXd::Zero(order + 1, order + 1);
    VectorXd gain(order + 1);
    std::vector<double> estimate(output.size());
    for (std::size_t k = 0; k < output.size(); ++k) {
        covariance(order, order) = input_noise * input_noise;
        const double variance = seen.dot(covariance * seen) + output_noise * output_noise;
        gain = covariance * seen / variance;
        state += gain * (output[k] - seen.dot(state) - d * input.values[k]);
        estimate[k] = seen.dot(state) + d * input.values[k];
        state[order] += input.values[k];
        state = next * state;
        covariance = next * (covariance - variance * gain * gain.transpose()) * next.transpose();
    }
    return estimate;
}

}  // namespace calstation
