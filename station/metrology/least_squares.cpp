#include "station/metrology/least_squares.hpp"

#include <Eigen/QR>
#include <unsupported/Eigen/LevenbergMarquardt>

#include <cmath>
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

}  // namespace

Design::Design(const Matrix& rows) {
    MatrixXd matrix = to_eigen(rows);
    const VectorXd lengths = matrix.colwise().norm();
    const Index count = matrix.cols();
    matrix.array().rowwise() /= lengths.transpose().array();
    Eigen::ColPivHouseholderQR<MatrixXd> qr;
    qr.setThreshold(1e-11);
    if (!matrix.allFinite() || qr.compute(matrix).rank() < count) {
        fail(Cause::input,
             "the design is singular: these points cannot tell the {} coefficients apart; use more different "
             "x values, or a simpler model",
             count);
    }
    MatrixXd inverse = MatrixXd::Identity(count, count);
    qr.matrixR().topLeftCorner(count, count).triangularView<Eigen::Upper>().solveInPlace(inverse);
    factor_.resize(count);
    for (Index i = 0; i < count; ++i) {
        const Index original = qr.colsPermutation().indices()[i];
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
    Eigen::LevenbergMarquardt<Problem> solver(problem);
    solver.setMaxfev(5000);
    solver.setFtol(1e-15);
    solver.setXtol(1e-15);
    VectorXd at = VectorXd::Map(start.data(), problem.inputs());
    solver.minimize(at);

    // Near the minimum the sum of squares is too flat to steer by; Gauss-Newton steps still gain digits.
    // They also test the result: at a minimum, no step can explain any of the residuals.
    VectorXd best = at;
    double least = INFINITY;
    double allowed = 0;
    VectorXd residuals;
    MatrixXd jacobian;
    for (int round = 0; round < 100 && problem(at, residuals) == 0 && problem.df(at, jacobian) == 0;
         ++round) {
        const VectorXd lengths = jacobian.colwise().norm().cwiseMax(1e-300);
        jacobian.array().rowwise() /= lengths.transpose().array();
        const VectorXd step = Eigen::ColPivHouseholderQR<MatrixXd>(jacobian).solve(residuals);
        const double explained = (jacobian * step).norm();
        if (round == 0) allowed = 1e-5 * residuals.norm() + 1e-13 * size_of_data;
        if (!(explained < least) || explained > allowed) break;
        least = explained;
        best = at;
        at -= step.cwiseQuotient(lengths);
    }
    if (std::isinf(least))
        fail(Cause::input, "the fit does not converge; check the model, or start nearer to the answer");
    return {best.begin(), best.end()};
}

}  // namespace calstation
