#pragma once

#include "station/metrology/least_squares.hpp"

namespace calstation {

/// Weighted least squares for y = Σ b·x^power, correct to the last digits of a double.
struct PreciseSolution {
    PreciseSolution(const Vector& x, const Vector& y, const Vector& weights,
                    const std::vector<std::size_t>& powers);

    Vector coefficients;  ///< one for each power
    Vector residuals;
    Matrix gains;   ///< for each point, how each coefficient moves with its y
    Matrix factor;  ///< F, with F Fᵀ the covariance at unit scatter
};

}  // namespace calstation
