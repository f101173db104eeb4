// What the body of a step does: measure, wait, log, skip.

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {
namespace {

std::optional<double> read_limit(const Arg& limit) {
    return limit ? std::optional(limit.any_number()) : std::nullopt;
}

int measure(Context& context, Call& call) {
    auto& run = context.run();
    Measurement measurement{.name = call.next("the measurement's name").text()};
    const auto value = call.next(fmt::format("the value of '{}'", measurement.name));
    Run::Judging judging;
    try {
        const auto options = call.options({"unit", "min", "max", "equals", "note", "rule", "monte_carlo"});
        measurement.unit = options["unit"].text_or("");
        measurement.limits = {read_limit(options["min"]), read_limit(options["max"]),
                              options["equals"].value()};
        measurement.note = options["note"].text_or("");
        if (const auto rule = options["rule"]) judging.rule = DecisionRule::parse(rule.text());
        judging.monte_carlo = options["monte_carlo"].truth_or(false);
        if (value.is(LUA_TTABLE)) {
            measurement.series = value.numbers();
        } else {
            measurement.value = value.value();
        }
        if (has_quantity(value)) {
            auto given = value.is(LUA_TTABLE)
                             ? read_quantities(value)
                             : Quantities{{value.object<Quantity>().value}, value.object<Quantity>().unit};
            common_unit(given.unit, canonical_unit(measurement.unit));
            if (measurement.unit.empty()) measurement.unit = given.unit;
            judging.values = std::move(given.values);
        }
        for (const auto* key : {"min", "max", "equals"}) {
            if (const auto* limit = options[key].maybe_object<Quantity>())
                common_unit(limit->unit, canonical_unit(measurement.unit));
        }
    } catch (const Error& error) {
        throw Error(Cause::refused, error.what());  // a measurement that was not judged cannot be caught away
    }
    return call.give(!is_bad(run.measure(std::move(measurement), judging)));
}

/// The unit's, or that of the instrument in a role.
int serial(Context& context, Call& call) {
    const auto& header = context.run().header();
    const auto role = call.next("the role");
    if (!role) return call.give(header.serial);
    std::vector<std::string> roles;
    roles.reserve(header.instruments.size());
    for (const auto& each : header.instruments) roles.push_back(each.role);
    return call.give(header.instruments[role.choice(roles)].serial);
}

/// The measurements of an earlier step, by name.
int results(Context& context, Call& call) {
    const auto name = call.next("the step's name").text();
    const auto* step = find_named(context.run().steps(), name);
    if (step == nullptr) fail(Cause::script, "there is no step '{}'", name);
    lua_newtable(call.state());
    if (step->attempts.empty()) return 1;
    for (const auto& each : step->attempts.back().measurements) {
        push_table(call.state(), "value", each.value, "ok", !is_bad(each.verdict));
        lua_setfield(call.state(), -2, each.name.c_str());
    }
    return 1;
}

int history(Context& context, Call& call) {
    const auto [own, others] =
        context.run().traceability().earlier_values(call.next("the measurement's name").text());
    return call.give(own, others);
}

int log(Context& context, Call& call, bool remark) {
    std::vector<std::string> parts;
    for (int index = 1; index <= call.remaining(); ++index) {
        std::size_t size = 0;
        const char* letters = luaL_tolstring(call.state(), index, &size);
        parts.emplace_back(letters, size);
        lua_pop(call.state(), 1);
    }
    context.log(join(parts, " "), remark);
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
         {"results", [&](Call& call) { return results(context, call); }},
         {"history", [&](Call& call) { return history(context, call); }},
         {"serial", [&](Call& call) { return serial(context, call); }},
         {"wait", [&](Call& call) {
              context.run().clock().wait(call.next("the seconds to wait").number_within(0, 1e9));
              return 0;
          }}});
}

}  // namespace calstation::lua
