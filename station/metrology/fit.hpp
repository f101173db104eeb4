#pragma once

#include "station/metrology/curve.hpp"

namespace calstation {

struct FitData {
    std::vector<Uncertain> x;
    std::vector<Uncertain> y;
    std::vector<double> weights;  ///< relative, as 1/variance; if empty, all equal
};

/// The coefficients carry the scatter of the residuals, and whatever else the points depend on. What
/// varies from point to point is in the residuals already, and is not counted twice.
struct Fit {
    Curve curve;
    std::vector<double> residuals;  ///< y less the curve
    double residual_sd = 0;         ///< at unit weight; NaN if no point is spare
    std::size_t dof = 0;
};

constexpr long most_degree = 20;

/// The constant comes first; through zero it is exactly 0.
Fit fit_polynomial(const FitData& data, std::size_t degree, bool through_zero = false);

/// x in ohms, y in °C; by least squares in 1/T. The coefficients are beta in K, and R at 25 °C.
Fit fit_beta(const FitData& data);
/// Likewise, with 1/T = A + B ln R + C (ln R)³.
Fit fit_steinhart_hart(const FitData& data);

Fit fit_model(const FitData& data, const Shape& shape, const std::vector<double>& start);

}  // namespace calstation
