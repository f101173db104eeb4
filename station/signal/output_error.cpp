#include "station/signal/output_error.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "station/signal/linear_system.hpp"

namespace calstation {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double two_pi = 2 * std::numbers::pi;

Complex rising(const std::vector<double>& coefficients, Complex s, double leading = 0) {
    Complex sum = leading;
    for (auto i = coefficients.size(); i-- > 0;) sum = sum * s + coefficients[i];
    return sum;
}

std::vector<double> falling_monic(const std::vector<double>& a) {
    std::vector<double> polynomial = {1};
    polynomial.insert(polynomial.end(), a.rbegin(), a.rend());
    return polynomial;
}

/// The terms of the model at one bin.
struct Terms {
    Terms(const RationalFit& fit, const Bin& bin)
        : s(0, two_pi * bin.frequency / fit.omega),
          over_a(1.0 / rising(fit.a, s, 1)),
          input(bin.input * std::polar(1.0, -two_pi * bin.frequency * fit.delay)),
          forced(rising(fit.b, s) * input * over_a),
          output(forced + rising(fit.t, s) * over_a) {}

    Complex s, over_a, input, forced, output;
};

/// Two rows of a design: the model's slopes by A, B and T, where `output` stands for the model's own.
void fill(MatrixXd& matrix, Index row, const RationalFit& fit, const Terms& terms, Complex output,
          double weight) {
    Index column = 0;
    for (const auto& [count, factor] :
         {std::pair{fit.a.size(), -output}, {fit.b.size(), terms.input}, {fit.t.size(), 1.0}}) {
        Complex value = weight * factor * terms.over_a;
        for (std::size_t power = 0; power < count; ++power, value *= terms.s) {
            matrix(row, column) = value.real();
            matrix(row + 1, column++) = value.imag();
        }
    }
}

/// The fit's coefficients in the order of `fill`, and then its delay.
std::vector<double*> places(RationalFit& fit, bool with_delay) {
    std::vector<double*> all;
    for (auto* list : {&fit.a, &fit.b, &fit.t}) {
        for (double& each : *list) all.push_back(&each);
    }
    if (with_delay) all.push_back(&fit.delay);
    return all;
}

/// Levy's linear problem, weighted by the denominator so far. `keep_poles` solves for B and T alone.
void solve_linear(RationalFit& fit, const std::vector<Bin>& bins, bool keep_poles) {
    const auto all = places(fit, false);
    MatrixXd design(2 * bins.size(), all.size());
    VectorXd wanted(design.rows());
    for (Index k = 0; k < std::ssize(bins); ++k) {
        const Terms terms(fit, bins[k]);
        fill(design, 2 * k, fit, terms, bins[k].output, bins[k].weight);
        Complex value = bins[k].weight * bins[k].output;
        if (!keep_poles) value *= std::pow(terms.s, static_cast<int>(fit.a.size())) * terms.over_a;
        wanted.segment<2>(2 * k) << value.real(), value.imag();
    }
    const Index first = keep_poles ? std::ssize(fit.a) : 0;
    MatrixXd used = design.rightCols(design.cols() - first);
    const VectorXd lengths = used.colwise().norm().cwiseMax(1e-300);
    used.array().rowwise() /= lengths.transpose().array();
    const VectorXd found = Eigen::ColPivHouseholderQR<MatrixXd>(used).solve(wanted);
    for (Index i = 0; i < found.size(); ++i) *all[first + i] = found[i] / lengths[i];
}

void mirror_unstable_poles(RationalFit& fit) {
    auto poles = roots(falling_monic(fit.a));
    for (auto& pole : poles)
        pole = {-std::max(std::abs(pole.real()), 1e-6 + 1e-4 * std::abs(pole)), pole.imag()};
    const auto polynomial = from_roots(poles);
    std::copy(polynomial.rbegin(), polynomial.rend() - 1, fit.a.begin());
}

/// The fit as Eigen's Levenberg-Marquardt wants it: a vector of parameters, residuals, and their Jacobian.
class Problem : public Eigen::DenseFunctor<double> {
public:
    Problem(RationalFit& fit, const std::vector<Bin>& bins, bool free)
        : DenseFunctor(static_cast<int>(places(fit, free).size()), 2 * static_cast<int>(bins.size())),
          fit_(fit),
          bins_(bins),
          free_(free),
          places_(places(fit, free)) {}

    VectorXd get() const {
        VectorXd at(inputs());
        for (Index i = 0; i < at.size(); ++i) at[i] = *places_[i];
        return at;
    }
    void put(const VectorXd& at) {
        for (Index i = 0; i < at.size(); ++i) *places_[i] = at[i];
    }

    int operator()(const VectorXd& at, VectorXd& residuals) {
        put(at);
        for (Index k = 0; k < std::ssize(bins_); ++k) {
            const Complex value = -bins_[k].weight * fit_.residual(bins_[k]);
            residuals.segment<2>(2 * k) << value.real(), value.imag();
        }
        if (!residuals.allFinite() || !is_stable({{1}, falling_monic(fit_.a)})) residuals.setConstant(1e100);
        return 0;
    }

    int df(const VectorXd& at, MatrixXd& jacobian) {
        put(at);
        for (Index k = 0; k < std::ssize(bins_); ++k) {
            const Terms terms(fit_, bins_[k]);
            fill(jacobian, 2 * k, fit_, terms, terms.output, bins_[k].weight);
            const Complex by_delay = -bins_[k].weight * fit_.omega * terms.s * terms.forced;
            if (free_) jacobian.col(inputs() - 1).segment<2>(2 * k) << by_delay.real(), by_delay.imag();
        }
        return 0;
    }

private:
    RationalFit& fit_;
    const std::vector<Bin>& bins_;
    bool free_;
    std::vector<double*> places_;
};

}  // namespace

Complex RationalFit::residual(const Bin& bin) const {
    return bin.output - Terms(*this, bin).output;
}

double RationalFit::cost(const std::vector<Bin>& bins) const {
    double sum = 0;
    for (const auto& bin : bins) sum += norm(bin.weight * residual(bin));
    return std::isfinite(sum) ? sum : INFINITY;
}

TransferFunction RationalFit::system() const {
    TransferFunction result{{b.rbegin(), b.rend()}, falling_monic(a), delay};
    for (auto* polynomial : {&result.numerator, &result.denominator}) {
        auto power = a.size() + 1 - polynomial->size();
        for (double& each : *polynomial) each *= std::pow(omega, power++);
    }
    return result;
}

RationalFit first_fit(const std::vector<Bin>& bins, int poles, int zeros) {
    double logs = 0;
    double total = 0;
    for (const auto& bin : bins) {
        logs += norm(bin.weight * bin.output) * std::log(two_pi * bin.frequency);
        total += norm(bin.weight * bin.output);
    }
    const auto start = from_roots(std::vector<Complex>(poles, -1));
    RationalFit fit{std::exp(logs / total),
                    {start.rbegin(), start.rend() - 1},
                    std::vector<double>(zeros + 1),
                    std::vector<double>(poles + 2)};
    for (int round = 0; round < 5; ++round) {
        solve_linear(fit, bins, false);
        mirror_unstable_poles(fit);
    }
    solve_linear(fit, bins, true);
    return fit;
}

RationalFit refine(RationalFit start, const std::vector<Bin>& bins, bool free) {
    Problem problem(start, bins, free);
    Eigen::LevenbergMarquardt<Problem> solver(problem);
    solver.setMaxfev(60);
    solver.setFtol(1e-5);
    VectorXd at = problem.get();
    solver.minimize(at);
    problem.put(at);
    return start;
}

}  // namespace calstation
