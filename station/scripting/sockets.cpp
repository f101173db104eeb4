// meet, exclusive and socket: for runs that share a bench.

#include "station/scripting/libraries.hpp"

namespace calstation::lua {

namespace {

int run_exclusively(Context& context, Call& call) {
    const auto body = call.next("the work");
    if (!body.is(LUA_TFUNCTION)) body.wrong_type("a function");
    call.finish();
    context.run().bench().exclusively([&] {
        body.push();
        lua_call(call.state(), 0, LUA_MULTRET);
    });
    return lua_gettop(call.state()) - 1;
}

int meet_other_sockets(Context& context, Call& /*call*/) {
    context.run().meet();
    return 0;
}

int give_socket_name(Context& context, Call& call) {
    if (context.run().header().socket.empty()) return 0;
    return call.give(context.run().header().socket);
}

void open_sockets(Context& context) {
    const std::vector<Declaration> functions = {
        {"meet()", "Waits for the other [sockets](production.md#sockets).",
         with_context(context, meet_other_sockets)},
        {"exclusive(body: function): any",
         "Keeps the shared instruments for this socket while `body` runs, and returns what that returns.",
         with_context(context, run_exclusively)},
        {"socket(): string?", "The name of this run's socket, or nil if the run is not in one.",
         with_context(context, give_socket_name)},
    };
    context.interpreter.define({"", section::sockets, functions});
}

const Registered<LibraryOpener> sockets_opener({"sockets", open_sockets});

}  // namespace
}  // namespace calstation::lua
