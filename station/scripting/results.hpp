#pragma once

// `results`, of which each procedure's file has its own, so that it finds that file's steps.

#include "station/scripting/context.hpp"

namespace calstation::lua {

void describe_results(Interpreter& interpreter);
void push_results_function(Context& context, lua_State* state, const LoadingFile& file);

}  // namespace calstation::lua
