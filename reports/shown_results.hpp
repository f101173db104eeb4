#pragma once

// Points and other results as a certificate prints them: with SI prefixes, and rounded to their uncertainty.
// A value near a limit gets the digits that show on which side of it the value lies.

#include <string>
#include <vector>

#include "station/core/measurement.hpp"

namespace calstation::report {

/// The texts of one result, each with its unit. One that does not apply is empty.
struct ShownResult {
    std::string value;  ///< of a point, its error
    std::string uncertainty;
    std::string coverage_factor;
    std::string limits;      ///< "±0.4 mV", "≤ 5 V", "9.9 to 10.1 kΩ", "= true"
    std::string guard_band;  ///< only where it is neither zero nor the uncertainty
    std::string margin;      ///< to the nearer limit; negative outside
    std::string nominal;     ///< this and the next two are a point's alone
    std::string reference;
    std::string indication;
};

/// The points of one table. They share a prefix, unless their ranges differ, or they span more than two
/// decades.
std::vector<ShownResult> show_points(const std::vector<const Measurement*>& points);
/// A point or any other measurement, by itself.
ShownResult show_result(const Measurement& measurement);

}  // namespace calstation::report
