#pragma once

// Checks a first-order uncertainty by random trials.

#include <functional>
#include "station/metrology/uncertain.hpp"

namespace calstation {

constexpr long usual_trials = 200000;

/// Draws every influence and repeats the arithmetic that gave the value (JCGM 101). An influence with
/// finite degrees of freedom is drawn from Student's t. A fit's coefficients enter as linear.
MonteCarlo monte_carlo(const Uncertain& value, std::size_t trials, double probability = usual_coverage,
                       std::uint32_t seed = 1, const std::function<void()>& now_and_then = {});

}  // namespace calstation
