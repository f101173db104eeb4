#pragma once

// procedure, setup, step, teardown and include: what a file says while it loads.

#include <filesystem>

#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Runs a procedure's file, which fills the plan. The libraries must be open.
void load_procedure(Context& context, const std::filesystem::path& path);

}  // namespace calstation::lua
