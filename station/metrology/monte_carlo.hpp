#pragma once

#include "station/metrology/uncertain.hpp"

namespace calstation {

/// Draws every influence and repeats the arithmetic that gave the value (JCGM 101). An influence with
/// finite degrees of freedom is drawn from Student's t. A fit's coefficients enter as linear.
MonteCarlo monte_carlo(const Uncertain& value, std::size_t trials, double probability = usual_coverage,
                       std::uint32_t seed = 1);

}  // namespace calstation
