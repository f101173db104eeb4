// Lua's own functions, taught to take quantities. With plain numbers they are as they were.

#include <cmath>
#include <cstring>

#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

namespace {

/// Calls our function (upvalue 2) if any argument is an object, and otherwise Lua's own (upvalue 1).
int call_ours_or_standard(lua_State* state) {
    const int count = lua_gettop(state);
    for (int index = 1; index <= count; ++index) {
        if (lua_type(state, index) != LUA_TUSERDATA) continue;
        lua_pushvalue(state, lua_upvalueindex(2));
        lua_insert(state, 1);
        lua_call(state, count, LUA_MULTRET);
        return lua_gettop(state);
    }
    return lua_tocfunction(state, lua_upvalueindex(1))(state);
}

void replace_by_value(lua_State* state, int index) {
    const auto* quantity = static_cast<Quantity*>(luaL_testudata(state, index, type_name<Quantity>));
    if (quantity == nullptr) return;
    lua_pushnumber(state, quantity->value.value());
    lua_replace(state, index);
}

/// Calls Lua's own function (upvalue 1) with the value of each quantity.
int call_standard_on_values(lua_State* state) {
    for (int index = 1; index <= lua_gettop(state); ++index) replace_by_value(state, index);
    return lua_tocfunction(state, lua_upvalueindex(1))(state);
}

/// %s shows a quantity whole, and any other form its value.
int format_quantities(lua_State* state) {
    const char* at = luaL_checkstring(state, 1);
    for (int index = 2; (at = std::strchr(at, '%')) != nullptr && index <= lua_gettop(state); ++at) {
        at += 1 + std::strspn(at + 1, "-+ #.0123456789");
        if (*at == '\0') break;
        if (*at != '%' && *at != 's') replace_by_value(state, index);
        if (*at != '%') ++index;
    }
    return lua_tocfunction(state, lua_upvalueindex(1))(state);
}

int logarithm(Call& call) {
    const auto x = log(read_quantity(call.next("the number")).value);
    const auto base = call.next("the base");
    return call.give(Quantity{base ? x / log(read_quantity(base).value) : x});
}

int arctangent(Call& call) {
    const auto y = read_quantity(call.next("y")).value;
    const auto x = call.next("x");
    return call.give(Quantity{atan2(y, x ? read_quantity(x).value : 1)});
}

}  // namespace

void extend_math(Interpreter& interpreter) {
    lua_State* state = interpreter.state();
    const auto wrap = [&](const char* library, const std::string& name, lua_CFunction wrapper,
                          const Function& ours = {}) {
        lua_getglobal(state, library);
        lua_getfield(state, -1, name.c_str());
        if (ours) interpreter.push_function(state, ours);
        lua_pushcclosure(state, wrapper, ours ? 2 : 1);
        lua_setfield(state, -2, name.c_str());
        lua_pop(state, 1);
    };
    for (const auto& entry : elementary_functions()) {
        wrap("math", entry.first, call_ours_or_standard, [&entry](Call& call) {
            const auto x = read_quantity(call.next("the number"));
            return call.give(Quantity{entry.second(x.value), entry.first == "abs" ? x.unit : ""});
        });
    }
    wrap("math", "log", call_ours_or_standard, logarithm);
    wrap("math", "atan", call_ours_or_standard, arctangent);
    for (const auto* name : {"floor", "ceil", "fmod", "modf", "tointeger"})
        wrap("math", name, call_standard_on_values);
    wrap("_G", "tonumber", call_standard_on_values);
    wrap("string", "format", format_quantities);
}

}  // namespace calstation::lua
