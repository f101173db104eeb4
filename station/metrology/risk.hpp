#pragma once

// The probabilities of JCGM 106, for a measurement whose error is normal.

#include <functional>

#include "station/core/measurement.hpp"

namespace calstation {

/// What chance exceeds one time in twenty.
double most_chi_squared(double dof);

/// The probability that the true value lies within the limits. With few degrees of freedom, by Student's t.
double conformance_probability(double value, double standard_uncertainty, double dof, const Limits& limits);

/// Dobbert's M: method 6 accepts up to the tolerance less M times the expanded uncertainty.
double method_6_multiplier(double test_uncertainty_ratio);

/// How the true values of a product are spread.
struct Population {
    std::function<double(double)> density;
    double low;  ///< beyond these the density is negligible
    double high;

    static Population normal(double mean, double deviation);
    static Population gamma(double shape, double rate);
};

/// The shares of a whole population that are wrongly accepted and wrongly rejected.
struct GlobalRisk {
    double false_accept;
    double false_reject;
};

GlobalRisk global_risk(const Population& population, double standard_uncertainty, const Limits& tolerance,
                       const Limits& acceptance);

}  // namespace calstation
