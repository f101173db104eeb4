#pragma once

#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Pushes a table for one procedure's globals. It falls back on the libraries, and has a `require`
/// whose modules share it.
void push_environment(Context& context, lua_State* state);

}  // namespace calstation::lua
