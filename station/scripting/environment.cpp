#include "station/scripting/environment.hpp"

#include <algorithm>
#include <cctype>

#include "station/core/text.hpp"
#include "station/scripting/binding/sections.hpp"
#include "station/scripting/procedure_files.hpp"

namespace calstation::lua {
namespace {

/// Whether the line holds `min = NAME`, `max = NAME` or `equals = NAME` as a whole field of a table.
bool is_used_as_limit(std::string_view line, std::string_view name) {
    std::string fields(line.substr(0, line.find("--")));
    std::erase_if(fields, [](unsigned char letter) { return std::isspace(letter) != 0; });
    std::ranges::replace_if(
        fields, [](char letter) { return letter == '{' || letter == '}' || letter == ';'; }, ',');
    return std::ranges::any_of(split(fields, ','), [&](const std::string& field) {
        const auto parts = split(field, '=');
        return parts.size() == 2 && parts[1] == name &&
               (parts[0] == "min" || parts[0] == "max" || parts[0] == "equals");
    });
}

/// An undefined global is nil, as in any Lua. As a limit, though, it would vanish without a trace.
int look_up_global(const Context& context, lua_State* state) {
    lua_pushglobaltable(state);
    lua_pushvalue(state, 2);
    lua_Debug reader{};
    if (lua_rawget(state, -2) == LUA_TNIL && lua_type(state, 2) == LUA_TSTRING &&
        lua_getstack(state, 1, &reader) != 0) {
        lua_getinfo(state, "Sl", &reader);
        const char* name = lua_tostring(state, 2);
        if (is_used_as_limit(context.line_of(reader.source, reader.currentline), name)) {
            fail(Cause::refused, "the limit '{}' is not defined", name);
        }
    }
    return 1;
}

int require_module(Context& context, Call& call, int environment, int modules) {
    lua_State* state = call.state();
    const auto name = call.next("the module's name").text();
    auto file = name;
    std::ranges::replace(file, '.', '/');
    lua_rawgeti(state, LUA_REGISTRYINDEX, modules);
    const int loaded = lua_gettop(state);
    if (lua_getfield(state, loaded, file.c_str()) != LUA_TNIL) return 1;

    auto path = context.find_file(state, file + ".lua");
    if (!std::filesystem::exists(path)) path = context.find_file(state, "lib/" + file + ".lua");
    if (file.starts_with('/') || !std::filesystem::exists(path)) {
        fail(Cause::script, "there is no module '{}': {}.lua is neither beside the procedure nor in lib/; {}",
             name, file, suggest(name, shipped_modules(context.options.library)));
    }
    lua_rawgeti(state, LUA_REGISTRYINDEX, environment);
    context.load_chunk(state, path, lua_gettop(state));
    lua_call(state, 0, 1);
    if (lua_isnil(state, -1)) push(state, true);
    lua_pushvalue(state, -1);
    lua_setfield(state, loaded, file.c_str());
    return 1;
}

}  // namespace

void describe_require(Interpreter& interpreter) {
    const std::vector<Declaration> functions = {
        {"require(module: string): any",
         "Loads `module.lua` or `lib/module.lua`, from beside the file or from the shipped procedures, and "
         "returns what that returns."},
    };
    interpreter.describe({"", section::declaring, functions});
}

void push_environment(Context& context, lua_State* state) {
    lua_newtable(state);
    const int modules = luaL_ref(state, LUA_REGISTRYINDEX);
    lua_newtable(state);
    lua_pushvalue(state, -1);
    const int environment = luaL_ref(state, LUA_REGISTRYINDEX);

    lua_pushvalue(state, -1);
    lua_setfield(state, -2, "_G");
    context.interpreter.push_function(state, [&context, environment, modules](Call& call) {
        return require_module(context, call, environment, modules);
    });
    lua_setfield(state, -2, "require");

    lua_newtable(state);
    context.interpreter.push_function(
        state, [&context](Call& call) { return look_up_global(context, call.state()); });
    lua_setfield(state, -2, "__index");
    lua_setmetatable(state, -2);
}

}  // namespace calstation::lua
