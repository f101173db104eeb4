#include "station/scripting/instruments.hpp"

#include "instruments/base/driver.hpp"

namespace calstation::lua {

const std::string& role_of(const Arg& handle) {
    static const auto kinds = instrument_kinds();
    for (const auto& kind : kinds) {
        if (const auto* found = handle.maybe_object<Handle>(kind.c_str())) return found->role;
    }
    handle.wrong_type("an instrument");
}

void define_kind(Context& context, const char* kind, const Interpreter::Functions& methods) {
    context.interpreter.define_type<Handle>(with_raw_methods(context, methods), kind);
}

void push_instrument(lua_State* state, const std::string& role, const std::string& kind) {
    push_object(state, Handle{role}, 0, kind.c_str());
}

}  // namespace calstation::lua
