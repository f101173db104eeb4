#pragma once

#include <optional>
#include <string>

namespace calstation {

/// What stands beside a measurement in a table of points. The measurement itself is the error,
/// indication − reference, and its limits are the tolerance.
struct TestPoint {
    std::optional<double> nominal;
    double reference = 0;
    double indication = 0;
    std::string unit;                  ///< of those three; the error of a temperature is in K
    std::string group;                 ///< the title of its table, such as "DC volts"; may be empty
    std::string mode;                  ///< as a multimeter names it, if it has one
    std::optional<double> range;       ///< in `unit`
    std::optional<double> frequency;   ///< Hz
    std::optional<double> resolution;  ///< of the indication, in `unit`
    /// The unit gives the value out: the reference is what it was set to, and the indication was measured.
    bool is_source = false;
    bool is_limit_assumed = false;  ///< no maker or standard has published the tolerance
    std::string specification;      ///< the document that the tolerance comes from, if it is named
};

}  // namespace calstation
