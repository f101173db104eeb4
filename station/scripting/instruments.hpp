#pragma once

#include "station/scripting/context.hpp"

namespace calstation::lua {

/// What a script holds of an instrument of one kind. The driver is looked up at each use.
template <typename Kind>
struct Handle {
    std::string role;
};

/// Takes the first argument of a method as an instrument.
template <typename Kind>
Kind& take(Context& context, Call& call,
           const char* name = "the instrument (call its methods with a colon)") {
    const auto& role = call.next(name).object<Handle<Kind>>().role;
    return dynamic_cast<Kind&>(context.run().instrument(role));
}

/// A method of an instrument: `body` gets the driver and the other arguments.
template <typename Kind, typename Body>
std::pair<std::string, Function> method(Context& context, const char* name, Body body) {
    return {name, [&context, body](Call& call) {
                auto& instrument = take<Kind>(context, call);
                if constexpr (std::is_void_v<decltype(body(instrument, call))>) {
                    body(instrument, call);
                    return 0;
                } else {
                    return body(instrument, call);
                }
            }};
}

}  // namespace calstation::lua

namespace calstation {

class Multimeter;
class Recorder;
class Tester;

template <>
inline constexpr const char* lua::type_name<lua::Handle<Multimeter>> = "multimeter";
template <>
inline constexpr const char* lua::type_name<lua::Handle<Recorder>> = "recorder";
template <>
inline constexpr const char* lua::type_name<lua::Handle<Tester>> = "tester";

}  // namespace calstation
