#pragma once

// bench.ROLE: the instruments as a script holds them. Their methods are declared in instruments/kinds.

#include <string>

#include "instruments/kinds/kind.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Pushes what `bench.ROLE` is.
void push_instrument(lua_State* state, const std::string& role, const std::string& kind);

/// The role of an instrument of any kind.
const std::string& role_of(const Arg& handle);

/// The kind that the procedure holds it as.
const std::string& kind_of(const Arg& handle);

/// Answers a call from the table of `--mock`.
int call_mocked(Context& context, const std::string& role, const Method& method, const Call& call);
/// Notes an error of a call to an instrument, for a remark if the script catches it.
void note_failed_call(Context& context, lua_State* state, const Error& error);

/// Takes the next argument as an instrument with this interface, and notes that the run has used it.
template <typename Interface>
Interface& take_instrument(Context& context, Call& call, const char* name) {
    const auto handle = call.next(name);
    const auto& role = role_of(handle);
    if (context.run().is_mocked())
        fail(Cause::refused,
             "this function drives '{}' by itself, which no mock can answer; use the virtual bench", role);
    auto* instrument = dynamic_cast<Interface*>(&context.run().bench().instrument(role));
    if (instrument == nullptr) handle.wrong_type("another kind of instrument");
    context.run().traceability().note_use(role, false);
    return *instrument;
}

}  // namespace calstation::lua
