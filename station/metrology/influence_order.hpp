#pragma once

#include <functional>

namespace calstation {

/// Gives `work` back such that the influences which it makes are ordered as if it ran now. Their order
/// decides the draws of a Monte Carlo check, so it must not depend on which of several gauges is quickest.
std::function<void()> with_influences_ordered_now(std::function<void()> work);

}  // namespace calstation
