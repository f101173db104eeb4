#include "station/scripting/instruments.hpp"

#include <algorithm>

#include "instruments/bench/shared_bench.hpp"
#include "instruments/kinds/catalogue.hpp"
#include "station/core/text.hpp"

namespace calstation::lua {
namespace {

/// The type that every kind extends.
constexpr const char* any_instrument = "instrument";

/// What a script holds of an instrument. The driver is looked up at each use.
struct InstrumentHandle {
    std::string role;
};

/// A value as text, the same for equal values, so that two sockets' set-points can be compared.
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

/// As "dc(2.5, 1)". The first argument, the instrument, is left out.
std::string spelled_call(const Method& method, lua_State* state) {
    std::vector<std::string> arguments;
    for (int index = 2; index <= lua_gettop(state); ++index) arguments.push_back(spelled(state, index));
    return fmt::format("{}({})", method.signature.substr(0, method.signature.find('(')), join(arguments));
}

/// Every `bench.ROLE:method(...)` comes through here.
int call_method(Context& context, const Method& method, Call& call) {
    const auto handle = call.next("the instrument (call its methods with a colon)");
    const auto& role = role_of(handle);
    auto& run = context.run();
    auto& instrument = run.instrument(role);
    if (!method.accepts(instrument)) handle.wrong_type("another kind of instrument");
    run.traceability().note_use(role, method.effect == Effect::gives_plain_values);

    auto* socket = run.socket_access();
    if (socket == nullptr) return method.body(instrument, call);

    const bool sets_output = method.effect == Effect::sets_output;
    const auto set_point = sets_output ? spelled_call(method, call.state()) : "";
    const auto lock = socket->use(role);
    if (sets_output && !socket->may_set(role, set_point)) {
        run.log(fmt::format("{}:{} is left to the last socket", role, set_point));
        return 0;
    }
    return method.body(instrument, call);
}

/// `methods` last as long as the program.
std::vector<Declaration> declare_methods(Context& context, const std::vector<Method>& methods) {
    std::vector<Declaration> declarations;
    declarations.reserve(methods.size());
    for (const auto& method : methods) {
        declarations.push_back({method.signature, method.help, [&context, &method](Call& call) {
                                    return call_method(context, method, call);
                                }});
    }
    return declarations;
}

/// Defines the kind that it extends first.
void define_kind(Context& context, const InstrumentKind& kind) {
    if (find_named(context.interpreter.types(), kind.name) != nullptr) return;
    if (const auto* base = find_named(instrument_kinds(), kind.extends)) define_kind(context, *base);
    context.interpreter.define_type<InstrumentHandle>(
        {.name = kind.name,
         .help = kind.help,
         .extends = kind.extends.empty() ? any_instrument : kind.extends,
         .methods = declare_methods(context, kind.methods)});
}

}  // namespace

void open_instruments(Context& context) {
    static const auto raw_methods = raw_scpi_methods();
    context.interpreter.describe_type(
        {.name = any_instrument,
         .help = "An instrument of any kind has these methods. They work if it speaks SCPI.",
         .methods = declare_methods(context, raw_methods)});
    for (const auto& kind : instrument_kinds()) define_kind(context, kind);
}

void push_instrument(lua_State* state, const std::string& role, const std::string& kind) {
    push_object(state, InstrumentHandle{role}, 0, kind.c_str());
}

const std::string& role_of(const Arg& handle) {
    for (const auto& kind : instrument_kinds()) {
        if (const auto* found = handle.maybe_object<InstrumentHandle>(kind.name.c_str())) return found->role;
    }
    handle.wrong_type("an instrument");
}

}  // namespace calstation::lua
