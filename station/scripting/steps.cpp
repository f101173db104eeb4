// What the body of a step does: wait, log, skip, and ask about the unit.

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

int give_serial(Context& context, Call& call) {
    const auto& header = context.run().header();
    const auto role = call.next("the role");
    if (!role) return call.give(header.serial);
    std::vector<std::string> roles;
    roles.reserve(header.instruments.size());
    for (const auto& each : header.instruments) roles.push_back(each.role);
    return call.give(header.instruments[role.choice(roles)].serial);
}

int give_history(Context& context, Call& call) {
    const auto [own, others] =
        context.run().traceability().earlier_values(call.next("the measurement's name").text());
    return call.give(own, others);
}

/// All the arguments as Lua prints them, with spaces between.
std::string arguments_as_text(Call& call) {
    std::vector<std::string> parts;
    for (int index = 1; index <= call.remaining(); ++index) {
        std::size_t size = 0;
        const char* letters = luaL_tolstring(call.state(), index, &size);
        parts.emplace_back(letters, size);
        lua_pop(call.state(), 1);
    }
    return join(parts, " ");
}

int write_to_log(Context& context, Call& call) {
    context.log(arguments_as_text(call), false);
    return 0;
}

int write_remark(Context& context, Call& call) {
    context.log(arguments_as_text(call), true);
    return 0;
}

int wait_seconds(Context& context, Call& call) {
    const TimeSpent spent(Awaited::time);
    context.run().clock().wait(call.next("the seconds to wait").in("s").number_within(0, 1e9));
    return 0;
}

int give_elapsed_time(Context& context, Call& call) {
    return call.give(context.run().elapsed());
}

int skip_step(Context& context, Call& call) {
    context.run().skip(call.next("the reason").text_or("skipped"));
}

void open_steps(Context& context) {
    const std::vector<Declaration> functions = {
        {"wait(seconds: number|quantity)", "Waits, on the station's clock.",
         with_context(context, wait_seconds)},
        {"now(): number", "The seconds since the run began, on the station's clock.",
         with_context(context, give_elapsed_time)},
        {"skip(reason?: string)", "Ends the step as skipped.", with_context(context, skip_step)},
        {"log(...: any)", "Writes to the run's log.", with_context(context, write_to_log)},
        {"print(...: any)", "Writes to the run's log, as `log` does.", with_context(context, write_to_log)},
        {"remark(...: any)", "Writes to the run's log, and is also printed beside the verdict.",
         with_context(context, write_remark)},
        {"history(name: string): number[], number[]",
         "What passed runs of this procedure measured under that name: a list for this unit, and one for the "
         "others.",
         with_context(context, give_history)},
        {"serial(role?: string): string", "The unit's serial number, or that of the instrument in a role.",
         with_context(context, give_serial)},
    };
    context.interpreter.define({"", section::inside_a_step, functions});
}

const Registered<LibraryOpener> steps_opener({"steps", open_steps});

}  // namespace
}  // namespace calstation::lua
