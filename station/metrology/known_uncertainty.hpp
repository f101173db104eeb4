#pragma once

// Fits through points whose uncertainties are known, in y or in both x and y (ISO/TS 28037).

#include "station/metrology/fit.hpp"

namespace calstation {

/// Weights each point by what it alone depends on, and with `solve` finds the curve that is nearest to the
/// points in both directions. Refuses a point that has no uncertainty of its own.
Fit fit_by_uncertainty(const FitData& data, const std::function<Fit(const FitData&)>& solve);

}  // namespace calstation
