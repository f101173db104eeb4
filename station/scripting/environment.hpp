#pragma once

// Each procedure's file has globals of its own, so that one which is included cannot disturb another.

#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Pushes a table for one procedure's globals. It falls back on the libraries, and has a `require`
/// whose modules share it.
void push_environment(Context& context, lua_State* state);

/// Declares that `require`.
void describe_require(Interpreter& interpreter);

}  // namespace calstation::lua
