#pragma once

// Finds or checks an uncertainty by random trials.

#include <functional>
#include "station/metrology/budget.hpp"

namespace calstation {

constexpr long usual_trials = 200000;

/// Draws every influence and repeats the arithmetic that gave the value (JCGM 101). An influence with
/// finite degrees of freedom is drawn from Student's t. A fit's coefficients enter as linear.
MonteCarlo monte_carlo(const Uncertain& value, std::size_t trials, double probability = usual_coverage,
                       std::uint32_t seed = 1, const std::function<void()>& now_and_then = {},
                       const Limits& limits = {});

/// The mean square of the departures from the value, from fewer trials, in which degrees of freedom play no
/// part. NaN if the value is not always defined.
double mean_square_error(const Uncertain& value);

}  // namespace calstation
