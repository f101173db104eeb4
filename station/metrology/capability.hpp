#pragma once

// The capability of a process, with how sure it is.

#include <optional>

#include "station/metrology/proportions.hpp"

namespace calstation {

/// What capability is computed from.
struct ProcessSample {
    std::size_t count = 0;
    double mean = 0;
    double overall = 0;     ///< the sample standard deviation
    double within = 0;      ///< the standard deviation from the mean range
    double within_dof = 0;  ///< its degrees of freedom, which are fewer than `count` - 1
};

/// An index of capability, with its 95 % interval for a steady, normal process.
struct CapabilityIndex {
    double value = 0;
    Bounds interval;
};

/// Cp and Pp need both limits, Cpk and Ppk one. All need some scatter.
struct Capability {
    std::optional<CapabilityIndex> cp, cpk, pp, ppk;
};

/// The intervals of Cp and Pp are from chi-square; those of Cpk and Ppk are Bissell's.
Capability capability_of(const ProcessSample& sample, std::optional<double> min, std::optional<double> max);

}  // namespace calstation
