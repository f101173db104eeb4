// system.response_name: the name of a stored response that compensation uses.

#include "station/polygraph/compensate.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/polygraph/section.hpp"

namespace calstation::lua {
namespace {

int system_response_name(Call& call) {
    const auto channel = call.next("the channel").text();
    return call.give(response_name(channel, call.next("the tester's serial number").text_or("")));
}

void open_responses(Context& context) {
    const std::vector<Declaration> functions = {
        {"response_name(channel: string, tester?: string): string",
         "The name of the calibration that holds a channel's [compensation](dynamics.md#compensate), on the "
         "tester with that serial number.",
         system_response_name},
    };
    context.interpreter.define({"system", section::polygraph, functions});
}

const Registered<LibraryOpener> responses_opener({"responses", open_responses});

}  // namespace
}  // namespace calstation::lua
