#pragma once

// What a script's source says of the arguments of `measure`. source_marks.hpp tells how that gets here.

#include <string>
#include <vector>

#include "station/scripting/binding/interpreter.hpp"
#include "station/scripting/source_marks.hpp"

namespace calstation::lua {

/// Pushes the three functions that a chunk from `with_marks` takes.
void push_source_marks(lua_State* state);

/// The keys that were written into this table, and are nil; only those `among` these, if any are given.
std::vector<std::string> vanished_keys(const Arg& table, const std::vector<std::string>& among = {});
bool was_written(const Arg& table, const std::string& key);
/// Counts the key as written into the table on top of the stack.
void mark_as_written(lua_State* state, const std::string& key);

/// How this value was written, if it is the argument that was last marked.
ValueForm take_value_form(const Arg& value);

}  // namespace calstation::lua
