#pragma once

// What a script's source says of the arguments of `measure`. source_marks.hpp tells how that gets here.

#include <string>
#include <vector>

#include "station/scripting/binding/interpreter.hpp"
#include "station/scripting/source_marks.hpp"

namespace calstation::lua {

/// Pushes the three functions that a chunk from `with_marks` takes.
void push_source_marks(lua_State* state);

/// Those of min, max and equals that were written into this table, and are nil.
std::vector<std::string> vanished_limits(const Arg& options);

/// How this value was written, if it is the argument that was last marked.
ValueForm take_value_form(const Arg& value);

}  // namespace calstation::lua
