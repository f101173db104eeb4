// meet, exclusive and socket; and the turns that sockets take at a shared instrument.

#include <algorithm>

#include "instruments/bench/shared_bench.hpp"
#include "station/core/text.hpp"
#include "station/scripting/instruments.hpp"

namespace calstation::lua {

namespace {

std::string spelled(lua_State* state, int index, int depth = 0) {
    index = lua_absindex(state, index);
    luaL_checkstack(state, 8, nullptr);
    if (!lua_istable(state, index) || depth == 3) {
        if (lua_type(state, index) == LUA_TNUMBER) return fmt::format("{}", lua_tonumber(state, index));
        std::string text = luaL_tolstring(state, index, nullptr);
        lua_pop(state, 1);
        return text;
    }
    std::vector<std::string> fields;
    for (lua_pushnil(state); lua_next(state, index) != 0; lua_pop(state, 1))
        fields.push_back(spelled(state, -2, 3) + "=" + spelled(state, -1, depth + 1));
    std::ranges::sort(fields);
    return "{" + join(fields).substr(0, 200) + "}";
}

int exclusively(Context& context, Call& call) {
    const auto body = call.next("the work");
    if (!body.is(LUA_TFUNCTION)) body.wrong_type("a function");
    call.finish();
    auto* socket_access = context.run().socket_access();
    const auto hold = socket_access != nullptr ? socket_access->exclusive() : nullptr;
    body.push();
    lua_call(call.state(), 0, LUA_MULTRET);
    return lua_gettop(call.state()) - 1;
}

}  // namespace

std::optional<std::shared_ptr<void>> take_turn(Context& context, Call& call, std::string_view method,
                                               bool gives_nothing) {
    auto& run = context.run();
    auto* socket_access = run.socket_access();
    if (socket_access == nullptr) return nullptr;
    const auto& role = role_of({call.state(), 1, "the instrument"});
    const bool sets = gives_nothing && method != "configure" && method != "expect" && method != "select";
    if (!sets) return socket_access->use(role);
    std::vector<std::string> arguments;
    for (int index = 2; index <= lua_gettop(call.state()); ++index)
        arguments.push_back(spelled(call.state(), index));
    const auto setting = fmt::format("{}({})", method, join(arguments));
    auto hold = socket_access->use(role);
    if (socket_access->may_set(role, setting)) return hold;
    run.log(fmt::format("{}:{} is left to the last socket", role, setting));
    return std::nullopt;
}

void open_sockets(Context& context) {
    context.interpreter.define(
        "", {{"exclusive", [&](Call& call) { return exclusively(context, call); }},
             {"socket",
              [&](Call& call) {
                  return context.run().socket_access() != nullptr ? call.give(context.run().header().socket) : 0;
              }},
             {"meet", [&](Call&) {
                  context.run().meet();
                  return 0;
              }}});
}

}  // namespace calstation::lua
