#pragma once

#include <string>
#include <utility>

#include "station/scripting/context.hpp"

namespace calstation::lua {

/// What a script holds of an instrument. The driver is looked up at each use.
struct Handle {
    std::string role;
};

/// Whether a method hands the script numbers that do not name their source.
enum class Gives { no_plain_values, plain_values };

/// Of any kind of instrument.
const std::string& role_of(const Arg& handle);

/// Takes the next argument as an instrument.
template <typename Kind>
Kind& take(Context& context, Call& call, const char* name, Gives gives = Gives::no_plain_values) {
    const auto handle = call.next(name);
    const auto& role = role_of(handle);
    auto* instrument = dynamic_cast<Kind*>(&context.run().instrument(role));
    if (instrument == nullptr) handle.wrong_type("another kind of instrument");
    context.run().traceability().note_use(role, gives == Gives::plain_values);
    return *instrument;
}

/// Holds a shared instrument for the call, whose first argument it is. Nothing if the call is to be left out.
std::optional<std::shared_ptr<void>> take_turn(Context& context, Call& call, std::string_view method,
                                               bool gives_nothing);

/// A method of an instrument: `body` gets the driver and the other arguments.
template <typename Kind, typename Body>
std::pair<std::string, Function> method(Context& context, const char* name, Body body,
                                        Gives gives = Gives::no_plain_values) {
    return {name, [&context, name, body, gives](Call& call) {
                auto& instrument =
                    take<Kind>(context, call, "the instrument (call its methods with a colon)", gives);
                constexpr bool gives_nothing = std::is_void_v<decltype(body(instrument, call))>;
                const auto turn = take_turn(context, call, name, gives_nothing);
                if constexpr (gives_nothing) {
                    if (turn)
                        body(instrument, call);
                    else
                        lua_settop(call.state(), 0);
                    return 0;
                } else {
                    return body(instrument, call);
                }
            }};
}

/// Gives the instruments of one kind their methods.
void define_kind(Context& context, const char* kind, const Interpreter::Functions& methods);
/// Adds read, reading and expect.
Interpreter::Functions with_gauge_methods(Context& context, Interpreter::Functions own);

/// Adds write and the queries.
Interpreter::Functions with_raw_methods(Context& context, Interpreter::Functions own);

}  // namespace calstation::lua
