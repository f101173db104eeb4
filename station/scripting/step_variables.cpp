#include "station/scripting/step_variables.hpp"

#include <set>
#include <string_view>

namespace calstation::lua {
namespace {

constexpr int deepest_function = 50;

std::size_t hash_of_value(lua_State* state, int index) {
    const auto type = static_cast<std::size_t>(lua_type(state, index));
    if (type == LUA_TNUMBER) return std::hash<double>()(lua_tonumber(state, index)) + type;
    if (type == LUA_TSTRING) return std::hash<std::string_view>()(lua_tostring(state, index));
    return std::hash<const void*>()(lua_topointer(state, index)) + type +
           16 * static_cast<std::size_t>(lua_toboolean(state, index));
}

/// Of the value on top of the stack.
std::size_t hash_with_entries(lua_State* state) {
    auto hash = hash_of_value(state, -1);
    if (lua_type(state, -1) != LUA_TTABLE) return hash;
    for (lua_pushnil(state); lua_next(state, -2) != 0; lua_pop(state, 1))
        hash += (2 * hash_of_value(state, -2) + 1) * (2 * hash_of_value(state, -1) + 1);
    return hash;
}

/// The compiled form of the function on top of the stack, in which stands the name of each global that it
/// uses.
std::string compiled_form(lua_State* state) {
    std::string bytes;
    const auto keep = [](lua_State*, const void* part, std::size_t size, void* all) {
        static_cast<std::string*>(all)->append(static_cast<const char*>(part), size);
        return 0;
    };
    lua_dump(state, keep, &bytes, 1);
    return bytes;
}

/// Adds those of the value on top of the stack, if that is a function of the script.
void collect_variables(lua_State* state, StepVariables& variables, std::set<const void*>& seen, int depth) {
    const int function = lua_gettop(state);
    if (lua_type(state, function) != LUA_TFUNCTION || lua_iscfunction(state, function) != 0 ||
        depth == deepest_function || !seen.insert(lua_topointer(state, function)).second)
        return;
    luaL_checkstack(state, 8, nullptr);
    const auto compiled = compiled_form(state);
    for (int number = 1; const char* name = lua_getupvalue(state, function, number);
         ++number, lua_pop(state, 1)) {
        if (std::string_view(name) != "_ENV" || lua_type(state, -1) != LUA_TTABLE) {
            variables[{lua_upvalueid(state, function, number), ""}] = hash_with_entries(state);
            collect_variables(state, variables, seen, depth + 1);
            continue;
        }
        for (lua_pushnil(state); lua_next(state, -2) != 0; lua_pop(state, 1)) {
            if (lua_type(state, -2) != LUA_TSTRING) continue;
            const std::string global = lua_tostring(state, -2);
            // Lua writes a short text after its length plus one, with the top bit set.
            if (compiled.find(static_cast<char>(0x80 | (global.size() + 1)) + global) == std::string::npos)
                continue;
            variables[{lua_topointer(state, -3), global}] = hash_with_entries(state);
            collect_variables(state, variables, seen, depth + 1);
        }
    }
}

}  // namespace

StepVariables variables_of(lua_State* state, int function) {
    StepVariables variables;
    std::set<const void*> seen;
    lua_rawgeti(state, LUA_REGISTRYINDEX, function);
    collect_variables(state, variables, seen, 0);
    lua_pop(state, 1);
    return variables;
}

}  // namespace calstation::lua
