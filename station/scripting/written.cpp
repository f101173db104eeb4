#include "station/scripting/written.hpp"

#include <algorithm>

#include "station/scripting/binding/overload.hpp"

namespace calstation::lua {
namespace {

// Keys of Lua's registry.
constexpr const char* written_limits_key = "written limits";  // a weak table: options to a set of their keys
constexpr const char* marked_value_key = "marked value";
constexpr const char* marked_form_key = "marked form";

void push_written_limits(lua_State* state) {
    if (luaL_getsubtable(state, LUA_REGISTRYINDEX, written_limits_key) != 0) return;
    push_table(state, "__mode", std::string("k"));
    lua_setmetatable(state, -2);
}

/// (table, key...) gives the table. A key with false after it no longer counts as written.
int mark_limits(lua_State* state) {
    const int count = lua_gettop(state);
    if (lua_type(state, 1) == LUA_TTABLE) {
        push_written_limits(state);
        lua_pushvalue(state, 1);
        if (lua_rawget(state, -2) == LUA_TNIL) {
            lua_newtable(state);
            lua_pushvalue(state, 1);
            lua_pushvalue(state, -2);
            lua_rawset(state, count + 1);
        }
        for (int key = 2; key <= count && lua_type(state, key) == LUA_TSTRING; ++key) {
            const bool is_taken_away = key < count && lua_isboolean(state, key + 1);
            set(state, lua_tostring(state, key), is_taken_away ? std::nullopt : std::optional(true));
        }
    }
    lua_settop(state, 1);
    return 1;
}

/// (form, value...) gives the values.
int mark_value(lua_State* state) {
    const int count = lua_gettop(state);
    if (count < 2) return 0;
    lua_pushvalue(state, 1);
    lua_setfield(state, LUA_REGISTRYINDEX, marked_form_key);
    lua_pushvalue(state, 2);
    lua_setfield(state, LUA_REGISTRYINDEX, marked_value_key);
    return count - 1;
}

/// An overload is an object, which Lua would find equal to no number.
int mark_overload(lua_State* state) {
    push(state, overload(lua_tonumber(state, 1), overload_literal));
    return 1;
}

std::vector<std::string> written_keys(const Arg& table) {
    lua_State* state = table.state();
    luaL_checkstack(state, 8, nullptr);
    push_written_limits(state);
    table.push();
    lua_rawget(state, -2);
    return Arg(state, -1, "the keys").keys();
}

}  // namespace

void push_source_marks(lua_State* state) {
    luaL_checkstack(state, 4, nullptr);
    for (const auto function : {mark_limits, mark_value, mark_overload}) lua_pushcfunction(state, function);
}

std::vector<std::string> vanished_keys(const Arg& table, const std::vector<std::string>& among) {
    auto keys = written_keys(table);
    std::erase_if(keys, [&](const std::string& key) {
        return table[key] || (!among.empty() && std::ranges::count(among, key) == 0);
    });
    return keys;
}

bool was_written(const Arg& table, const std::string& key) {
    return std::ranges::count(written_keys(table), key) > 0;
}

void mark_as_written(lua_State* state, const std::string& key) {
    lua_pushcfunction(state, mark_limits);
    lua_insert(state, -2);
    push(state, key);
    lua_call(state, 2, 1);
}

ValueForm take_value_form(const Arg& value) {
    lua_State* state = value.state();
    value.push();
    lua_getfield(state, LUA_REGISTRYINDEX, marked_value_key);
    const bool is_marked = lua_rawequal(state, -1, -2) != 0;
    lua_getfield(state, LUA_REGISTRYINDEX, marked_form_key);
    const auto form = static_cast<ValueForm>(lua_tointeger(state, -1));
    lua_pushnil(state);
    lua_setfield(state, LUA_REGISTRYINDEX, marked_value_key);
    return is_marked ? form : ValueForm::unknown;
}

}  // namespace calstation::lua
