#include "station/metrology/least_squares.hpp"

#include <Eigen/QR>
#include <unsupported/Eigen/LevenbergMarquardt>

#include <algorithm>
#include <cmath>
#include <optional>

#include "station/core/error.hpp"

namespace calstation {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd to_eigen(const Matrix& rows) {
    MatrixXd matrix(rows.size(), rows[0].size());
    for (Index i = 0; i < matrix.rows(); ++i) matrix.row(i) = VectorXd::Map(rows[i].data(), matrix.cols());
    return matrix;
}

/// Presents a `Residuals` function in the form that Eigen's Levenberg-Marquardt solver calls.
class Problem : public Eigen::DenseFunctor<double> {
public:
    Problem(const Residuals& function, int coefficients, int points)
        : DenseFunctor(coefficients, points), function_(function) {}

    int operator()(const VectorXd& at, VectorXd& residuals) {
        evaluate(at);
        residuals = VectorXd::Map(residuals_.data(), values());
        // A step into a place where the model is undefined must only look like a very bad one.
        if (!residuals.allFinite()) residuals.setConstant(1e100);
        return 0;
    }

    int df(const VectorXd& at, MatrixXd& jacobian) {
        evaluate(at);
        jacobian = to_eigen(jacobian_);
        return jacobian.allFinite() ? 0 : -1;
    }

private:
    void evaluate(const VectorXd& at) {
        const Vector coefficients(at.begin(), at.end());
        if (coefficients != evaluated_at_) function_(evaluated_at_ = coefficients, residuals_, jacobian_);
    }

    const Residuals& function_;
    Vector evaluated_at_;
    Vector residuals_;
    Matrix jacobian_;
};

/// The QR factors of the matrix with its columns scaled to length 1; nothing if they are not independent.
std::optional<Eigen::ColPivHouseholderQR<MatrixXd>> factor_columns(MatrixXd matrix) {
    const VectorXd lengths = matrix.colwise().norm();
    matrix.array().rowwise() /= lengths.transpose().array();
    Eigen::ColPivHouseholderQR<MatrixXd> qr;
    qr.setThreshold(1e-11);
    if (!matrix.allFinite() || qr.compute(matrix).rank() < matrix.cols()) return std::nullopt;
    return qr;
}

/// How one search sets out.
struct SearchPlan {
    VectorXd start;
    double first_step = 100;  ///< its longest, as a multiple of the start's own size
    /// Steps are measured against each coefficient's size, and not against its effect on the model. One that
    /// has little effect is then not thrown far.
    bool is_relative = false;
    int most_evaluations = 5000;
};

/// Where one search ended.
struct SearchEnd {
    VectorXd at;
    double misfit = INFINITY;  ///< the root of the sum of squares
    bool is_minimum = false;
    bool is_determined = false;  ///< a minimum at which the points tell the coefficients apart
    MatrixXd jacobian;           ///< at a minimum
};

/// The magnitude of each, and 1 for a zero, which gives no hint of its scale.
VectorXd sizes_of(const VectorXd& coefficients) {
    return coefficients.unaryExpr([](double value) { return value == 0 ? 1 : std::abs(value); });
}

VectorXd descend(Problem& problem, const SearchPlan& plan) {
    Eigen::LevenbergMarquardt<Problem> solver(problem);
    solver.setMaxfev(plan.most_evaluations);
    solver.setFactor(plan.first_step);
    solver.setFtol(1e-15);
    solver.setXtol(1e-15);
    if (plan.is_relative) {
        solver.setExternalScaling(true);
        solver.diag() = sizes_of(plan.start).cwiseInverse();
    }
    VectorXd at = plan.start;
    solver.minimize(at);
    return at;
}

SearchEnd search_minimum(Problem& problem, const SearchPlan& plan, double size_of_data) {
    VectorXd at = descend(problem, plan);

    // Near the minimum the sum of squares is too flat to steer by; Gauss-Newton steps still gain digits.
    // They also test the result: at a minimum, no step can explain any of the residuals.
    double least = INFINITY;
    double allowed = 0;
    VectorXd residuals;
    MatrixXd jacobian;
    problem(at, residuals);
    SearchEnd end{.at = at, .misfit = residuals.norm()};
    for (int round = 0; round < 100 && problem(at, residuals) == 0 && problem.df(at, jacobian) == 0;
         ++round) {
        const VectorXd lengths = jacobian.colwise().norm().cwiseMax(1e-300);
        const MatrixXd scaled = jacobian.array().rowwise() / lengths.transpose().array();
        const VectorXd step = Eigen::ColPivHouseholderQR<MatrixXd>(scaled).solve(residuals);
        const double explained = (scaled * step).norm();
        if (round == 0) allowed = 1e-5 * residuals.norm() + 1e-13 * size_of_data;
        if (!(explained < least) || explained > allowed) break;
        least = explained;
        end = {.at = at, .misfit = residuals.norm(), .is_minimum = true, .jacobian = jacobian};
        at -= step.cwiseQuotient(lengths);
    }
    end.is_determined = end.is_minimum && factor_columns(end.jacobian).has_value();
    return end;
}

/// A long step can land on a plateau, where a coefficient no longer matters and nothing leads back: hence
/// shorter steps. The start may lie on one too: hence starts with one coefficient on another scale.
std::vector<SearchPlan> further_plans(const VectorXd& start) {
    constexpr int most_evaluations = 400;
    std::vector<SearchPlan> plans;
    for (const double first_step : {1.0, 0.1, 0.01}) {
        for (const bool is_relative : {false, true})
            plans.push_back({start, first_step, is_relative, most_evaluations});
    }
    for (const double factor : {0.1, 10.0, 0.01, 100.0, 0.001, 1000.0}) {
        for (Index j = 0; j < start.size(); ++j) {
            if (start[j] == 0) continue;
            plans.push_back({start, 0.1, true, most_evaluations});
            plans.back().start[j] *= factor;
        }
    }
    return plans;
}

/// Exact points are met to the last digit on a plateau too, so that it passes for a minimum.
bool is_on_plateau(const SearchEnd& end, const VectorXd& start, double size_of_data) {
    const VectorXd sizes = sizes_of(start).cwiseMax(end.at.cwiseAbs());
    const VectorXd effects = end.jacobian.colwise().norm();
    return effects.cwiseProduct(sizes).minCoeff() < 1e-9 * size_of_data;
}

/// The best minimum of the further searches. Nothing if any search came lower without finding one, since
/// it is then known not to be the least squares. `lowest` is the misfit of the first search.
std::optional<VectorXd> search_further(Problem& problem, const VectorXd& start, double lowest,
                                       double size_of_data) {
    const auto is_below = [&](double misfit, double other) {
        return misfit * (1 + 1e-9) + 1e-13 * size_of_data < other;
    };
    SearchEnd best;
    for (const auto& plan : further_plans(start)) {
        const auto end = search_minimum(problem, plan, size_of_data);
        lowest = std::min(lowest, end.misfit);
        // Of equal minima the earliest stands: it was found from nearest to the user's start.
        if (end.is_determined && !is_on_plateau(end, start, size_of_data) &&
            is_below(end.misfit, best.misfit))
            best = end;
    }
    if (!best.is_determined || is_below(lowest, best.misfit)) return std::nullopt;
    return best.at;
}

}  // namespace

Design::Design(const Matrix& rows) {
    const MatrixXd matrix = to_eigen(rows);
    const VectorXd lengths = matrix.colwise().norm();
    const Index count = matrix.cols();
    const auto qr = factor_columns(matrix);
    if (!qr) {
        fail(Cause::input,
             "the design is singular: these points cannot tell the {} coefficients apart; use more different "
             "x values, or a simpler model",
             count);
    }
    MatrixXd inverse = MatrixXd::Identity(count, count);
    qr->matrixR().topLeftCorner(count, count).triangularView<Eigen::Upper>().solveInPlace(inverse);
    factor_.resize(count);
    for (Index i = 0; i < count; ++i) {
        const Index original = qr->colsPermutation().indices()[i];
        for (Index j = 0; j < count; ++j) factor_[original].push_back(inverse(i, j) / lengths[original]);
    }
}

Vector Design::solve_normal(const Vector& v) const {
    Vector result(v.size());
    for (std::size_t j = 0; j < v.size(); ++j) {
        double along = 0;
        for (std::size_t i = 0; i < v.size(); ++i) along += factor_[i][j] * v[i];
        for (std::size_t i = 0; i < v.size(); ++i) result[i] += factor_[i][j] * along;
    }
    return result;
}

Vector minimise(const Residuals& function, const Vector& start, double size_of_data) {
    Vector first;
    Matrix slopes;
    function(start, first, slopes);
    const auto points = static_cast<Index>(first.size());
    if (!VectorXd::Map(first.data(), points).allFinite() || !to_eigen(slopes).allFinite()) {
        fail(Cause::input,
             "at the starting values the model is not a finite number for every point; start elsewhere");
    }
    Problem problem(function, static_cast<int>(start.size()), static_cast<int>(points));
    const VectorXd from = VectorXd::Map(start.data(), problem.inputs());
    const auto end = search_minimum(problem, {from}, size_of_data);
    // A coefficient that had little effect from the start, as an offset on large values has, is not lost.
    const bool has_lost_one =
        end.is_determined && is_on_plateau(end, from, size_of_data) &&
        (end.jacobian.colwise().norm().array() < 1e-6 * to_eigen(slopes).colwise().norm().array()).any();
    if (!end.is_determined || has_lost_one) {
        if (const auto found = search_further(problem, from, end.misfit, size_of_data))
            return {found->begin(), found->end()};
    }
    if (has_lost_one)
        fail(Cause::input,
             "the points do not determine every coefficient: one ran off to where it has no effect");
    if (!end.is_minimum)
        fail(Cause::input, "the fit does not converge; check the model, or start nearer to the answer");
    return {end.at.begin(), end.at.end()};
}

}  // namespace calstation
