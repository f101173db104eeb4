#pragma once

// A resumed run has none of the variables that the steps before had set. So while a step of a part runs, its
// variables are watched, and if it changes one that a later step uses, the two run again together.

#include <map>
#include <string>
#include <utility>

#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// A local by its identity, or a global by its table and its name; and a hash of what each holds. Of a table
/// that covers its own entries, but not the tables in it.
using StepVariables = std::map<std::pair<const void*, std::string>, std::size_t>;

/// Those that the function with this registry reference uses, and those of the functions that they hold.
StepVariables variables_of(lua_State* state, int function);

}  // namespace calstation::lua
