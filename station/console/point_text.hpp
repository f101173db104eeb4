#pragma once

#include <string>

#include "station/core/measurement.hpp"

namespace calstation::console {

/// The figures of a test point as the operator reads them, each with its unit.
struct PointText {
    std::string reference;
    std::string indication;
    std::string error;  ///< with its expanded uncertainty, if it has one
    std::string tolerance;
};

/// `measurement` has a point. All four figures take the SI prefix of its range, as a meter's display does.
PointText point_text(const Measurement& measurement);

}  // namespace calstation::console
