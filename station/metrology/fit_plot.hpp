#pragma once

// The picture of a fit.

#include "station/core/attachment.hpp"
#include "station/metrology/fit.hpp"

namespace calstation {

/// The points and the curve, with the residuals beneath.
Plot fit_plot(const Fit& fit, const FitData& data, const std::string& x_label, const std::string& y_label);

}  // namespace calstation
