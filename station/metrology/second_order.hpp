#pragma once

// What first order misses where a formula bends, as in the product of two inputs that are near zero.

#include "station/metrology/budget.hpp"

namespace calstation {

/// ½ Σ (∂²f / ∂xᵢ∂xⱼ)² u²(xᵢ) u²(xⱼ), as in the note to JCGM 100 5.1.2. It gives 0 as soon as it can tell
/// that this is `negligible` or less.
double second_order_variance(const Uncertain& value, const Spreads& spreads, double negligible);

}  // namespace calstation
