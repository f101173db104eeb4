#pragma once

// Butterworth filters: their design, and their use on samples.

#include <array>
#include <optional>
#include <vector>

#include "station/signal/statistics.hpp"

namespace calstation {

/// Second-order sections: b0, b1, b2, a1 and a2 of each.
using Sections = std::vector<std::array<double, 5>>;

/// The frequencies that pass, in Hz. With both ends, the filter's order is twice that of its prototype.
struct Band {
    std::optional<double> low;
    std::optional<double> high;
};

Sections butterworth(int order, Band band, double rate);

/// Filters forwards, starting as if the input had always rested at its first value.
std::vector<double> filter(const Sections& sections, Values values);

/// Forwards and backwards: no phase, and the magnitude squared.
std::vector<double> filter_zero_phase(const Sections& sections, Values values);

}  // namespace calstation
