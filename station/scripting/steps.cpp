// What the body of a step does: measure, wait, log, skip.

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {
namespace {

std::optional<double> read_limit(const Arg& limit) {
    return limit ? std::optional(limit.any_number()) : std::nullopt;
}

int measure(Context& context, Call& call) {
    auto& run = context.run();
    Measurement measurement{.name = call.next("the measurement's name").text()};
    const auto value = call.next(fmt::format("the value of '{}'", measurement.name));
    try {
        const auto options = call.options({"unit", "min", "max", "equals", "note"});
        measurement.unit = options["unit"].text_or("");
        measurement.limits = {read_limit(options["min"]), read_limit(options["max"]),
                              options["equals"].value()};
        measurement.note = options["note"].text_or("");
        if (value.is(LUA_TTABLE)) {
            measurement.series = value.numbers();
        } else {
            measurement.value = value.value();
        }
    } catch (const Error& error) {
        throw Error(Cause::refused, error.what());  // a measurement that was not judged cannot be caught away
    }
    return call.give(!is_bad(run.measure(std::move(measurement))));
}

int log(Context& context, Call& call, bool remark) {
    std::vector<std::string> parts;
    for (int index = 1; index <= call.remaining(); ++index) {
        std::size_t size = 0;
        const char* letters = luaL_tolstring(call.state(), index, &size);
        parts.emplace_back(letters, size);
        lua_pop(call.state(), 1);
    }
    if (!context.is_loading()) {
        context.run().log(join(parts, " "), remark);
    } else if (context.plan.notes.size() < 1000) {
        context.plan.notes.push_back({utc_now(), 0, valid_utf8(join(parts, " ")), remark});
    } else {
        fail(Cause::script, "too much is logged while the file loads");
    }
    return 0;
}

}  // namespace

void open_steps(Context& context) {
    context.interpreter.define(
        "",
        {{"measure", [&](Call& call) { return measure(context, call); }},
         {"log", [&](Call& call) { return log(context, call, false); }},
         {"print", [&](Call& call) { return log(context, call, false); }},
         {"remark", [&](Call& call) { return log(context, call, true); }},
         {"skip", [&](Call& call) -> int { context.run().skip(call.next("the reason").text_or("skipped")); }},
         {"now", [&](Call& call) { return call.give(context.run().elapsed()); }},
         {"serial", [&](Call& call) { return call.give(context.run().header().serial); }},
         {"wait", [&](Call& call) {
              context.run().clock().wait(call.next("the seconds to wait").number_within(0, 1e9));
              return 0;
          }}});
}

}  // namespace calstation::lua
