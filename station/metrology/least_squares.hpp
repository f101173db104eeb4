#pragma once

// Eigen's solvers, instantiated once behind plain functions.

#include <functional>
#include <memory>
#include <vector>

namespace calstation {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;  ///< by rows

/// A design matrix A, factored as QR. Refuses one whose columns do not determine a solution.
class Design {
public:
    explicit Design(const Matrix& rows);

    /// (AᵀA)⁻¹ v
    Vector solve_normal(const Vector& v) const;
    /// F with F Fᵀ = (AᵀA)⁻¹.
    const Matrix& factor() const { return factor_; }

private:
    Matrix factor_;
};

/// Fills in the residuals and their derivatives at some coefficients.
using Residuals = std::function<void(const Vector& coefficients, Vector& residuals, Matrix& jacobian)>;

/// The coefficients with the least sum of squared residuals, by Levenberg and Marquardt. It is an error
/// unless the place where it ends is a minimum. Only if the search from `start` fails, or ends where the
/// coefficients cannot be told apart, does it search again: with shorter steps, and from starts on other
/// scales.
Vector minimise(const Residuals& function, const Vector& start, double size_of_data);

}  // namespace calstation
