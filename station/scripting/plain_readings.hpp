#pragma once

// A plain number has no unit, but one that was read and is used unchanged is known to be in its gauge's.

#include "station/scripting/binding/interpreter.hpp"
#include "station/scripting/source_marks.hpp"

namespace calstation::lua {

/// Converts such a number to the unit of the measurement's limits, or refuses it.
void convert_plain_reading(const Arg& value, ValueForm form, Measurement& measurement);

/// The same for the argument of a function that needs it in that unit.
double plain_reading_in(lua_State* state, double value, const std::string& unit);

}  // namespace calstation::lua
