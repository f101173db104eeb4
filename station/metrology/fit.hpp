#pragma once

// Least-squares fits of calibration curves to points that have uncertainties.

#include "station/metrology/curve.hpp"

namespace calstation {

/// The points to which a curve is fitted.
struct FitData {
    std::vector<Uncertain> x;
    std::vector<Uncertain> y;
    std::vector<double> weights;  ///< relative, as 1/variance; if empty, all equal
    /// The weights are from the points' own uncertainties, which stand unless a chi-squared test refutes
    /// them.
    bool is_uncertainty_known = false;
};

/// A fitted curve, and how the points scatter about it. The coefficients carry the scatter of the residuals,
/// and whatever else the points depend on. What varies from point to point counts once: by the residuals, or
/// by the stated uncertainties if those are larger.
struct Fit {
    Curve curve;
    std::vector<double> residuals;  ///< y less the curve
    double residual_sd = 0;         ///< at unit weight; NaN if no point is spare
    std::size_t dof = 0;
};

constexpr long most_degree = 20;

/// The constant comes first; through zero it is exactly 0.
Fit fit_polynomial(const FitData& data, std::size_t degree, bool through_zero = false);

/// A thermistor's beta model, with x in ohms and y in °C, by least squares in 1/T. The coefficients are beta
/// in K, and R at 25 °C.
Fit fit_beta(const FitData& data);
/// A thermistor as 1/T = A + B ln R + C (ln R)³, with x in ohms and y in °C, by least squares in 1/T.
Fit fit_steinhart_hart(const FitData& data);

/// Any other formula, by iteration from the coefficients in `start`.
Fit fit_model(const FitData& data, const Shape& shape, const std::vector<double>& start);

}  // namespace calstation
