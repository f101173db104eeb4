#pragma once

// The `tolerance` of a point, in each of the forms that a script may give.

#include "station/core/measurement.hpp"
#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// The limits of the point's error, in `error_unit`. If the tolerance names a range or a resolution that the
/// point lacks, the point gets it.
Limits read_tolerance(const Arg& tolerance, TestPoint& point, const std::string& error_unit);

/// A width, such as a resolution: a number in `unit`, or a quantity. In °C it is a difference.
double read_width(const Arg& given, const std::string& unit);

}  // namespace calstation::lua
