#pragma once

// The two files that are written from the declarations of the Lua interface. `./run docs` saves them.

#include <string>

namespace calstation {

/// packaging/annotations.lua, for editors that use the Lua language server.
std::string lua_annotations();

/// docs/lua-reference.md.
std::string lua_reference();

}  // namespace calstation
