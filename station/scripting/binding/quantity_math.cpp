// Lua's own functions, taught to take quantities. With plain numbers they are as they were.

#include <cmath>
#include <cstring>

#include "station/core/unit_table.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"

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

bool has_overloaded_argument(lua_State* state) {
    for (int index = 1; index <= lua_gettop(state); ++index) {
        const auto* quantity = static_cast<Quantity*>(luaL_testudata(state, index, type_name<Quantity>));
        if (quantity != nullptr && is_overloaded(*quantity)) return true;
    }
    return false;
}

/// Calls Lua's own function (upvalue 1), unless an argument is an overload, which is then the result.
int call_standard_or_overload(lua_State* state) {
    if (!has_overloaded_argument(state)) return lua_tocfunction(state, lua_upvalueindex(1))(state);
    push(state, overload());
    return 1;
}

/// The same, with the value of each quantity.
int call_standard_on_values(lua_State* state) {
    if (!has_overloaded_argument(state)) {
        for (int index = 1; index <= lua_gettop(state); ++index) replace_by_value(state, index);
    }
    return call_standard_or_overload(state);
}

/// An overload stays one, and so does the text of one, as a raw query gives it.
int number_or_overload(lua_State* state) {
    luaL_checkany(state, 1);
    if (has_overloaded_argument(state)) {
        lua_settop(state, 1);
        return 1;
    }
    const bool is_text = lua_type(state, 1) == LUA_TSTRING;
    const int results = call_standard_on_values(state);
    if (is_text && is_overload(lua_tonumber(state, -1))) push(state, overload(lua_tonumber(state, -1)));
    return results;
}

/// Lua also computes with texts that are numbers.
int compute_with_text(lua_State* state) {
    if (!is_overload(lua_tonumber(state, 1)) && !is_overload(lua_tonumber(state, 2)))
        return call_standard_or_overload(state);
    push(state, overload());
    return 1;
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

/// Our own form of a function of `math`, which is not called for an overload.
Function unless_overloaded(const Function& function) {
    return [function](Call& call) {
        return has_overloaded_argument(call.state()) ? call.give(overload()) : function(call);
    };
}

Uncertain next_pure_number(Call& call, const char* name) {
    return as_pure_number(call.state(), read_quantity(call.next(name)));
}

int logarithm(Call& call) {
    const auto x = log(next_pure_number(call, "the number"));
    const auto base = call.next("the base");
    return call.give(Quantity{base ? x / log(read_quantity(base).value) : x});
}

int arctangent(Call& call) {
    auto y = read_quantity(call.next("y"));
    const auto second = call.next("x");
    if (!second) return call.give(Quantity{atan2(as_pure_number(call.state(), y), 1)});
    auto x = read_quantity(second);
    if (find_conversion(x.unit, y.unit)) bring_to_one_unit(call.state(), y, x);
    return call.give(Quantity{atan2(y.value, x.value)});
}

int elementary(Call& call, const std::string& name, Uncertain (*function)(const Uncertain&)) {
    auto x = read_quantity(call.next("the number"));
    if (name == "abs") {
        x.value = function(x.value);
        return call.give(x);
    }
    if (is_overloaded(x)) return call.give(overload());
    if (name == "sqrt") {
        auto root = raise_to(call.state(), x, {0.5});
        root.value = function(as_pure_number(call.state(), x));
        return call.give(root);
    }
    const bool takes_radians = name == "sin" || name == "cos" || name == "tan";
    if (takes_radians && find_conversion(x.unit, "rad")) x = in_unit(call.state(), x, "rad");
    return call.give(Quantity{function(as_pure_number(call.state(), x))});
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
        wrap("math", entry.first, call_ours_or_standard,
             [&entry](Call& call) { return elementary(call, entry.first, entry.second); });
    }
    wrap("math", "log", call_ours_or_standard, unless_overloaded(logarithm));
    wrap("math", "atan", call_ours_or_standard, unless_overloaded(arctangent));
    for (const auto* name : {"min", "max"}) wrap("math", name, call_standard_or_overload);
    for (const auto* name : {"floor", "ceil", "fmod", "modf", "tointeger"})
        wrap("math", name, call_standard_on_values);
    wrap("_G", "tonumber", number_or_overload);
    wrap("string", "format", format_quantities);

    lua_pushliteral(state, "");
    lua_getmetatable(state, -1);
    for (const auto* name : {"__add", "__sub", "__mul", "__div", "__mod", "__pow", "__unm", "__idiv"}) {
        lua_getfield(state, -1, name);
        lua_pushcclosure(state, compute_with_text, 1);
        lua_setfield(state, -2, name);
    }
    lua_pop(state, 2);
}

}  // namespace calstation::lua
