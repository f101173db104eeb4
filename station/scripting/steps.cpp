// What the body of a step does: measure, wait, log, skip.

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

std::optional<double> read_limit(const Arg& limit) {
    return limit ? std::optional(limit.any_number()) : std::nullopt;
}

int record_measurement(Context& context, Call& call) {
    auto& run = context.run();
    Measurement measurement{.name = call.next("the measurement's name").text()};
    const auto value = call.next(fmt::format("the value of '{}'", measurement.name));
    Run::Judging judging;
    try {
        const auto options = call.options();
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

int give_serial(Context& context, Call& call) {
    const auto& header = context.run().header();
    const auto role = call.next("the role");
    if (!role) return call.give(header.serial);
    std::vector<std::string> roles;
    roles.reserve(header.instruments.size());
    for (const auto& each : header.instruments) roles.push_back(each.role);
    return call.give(header.instruments[role.choice(roles)].serial);
}

int give_step_results(Context& context, Call& call) {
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
    context.run().clock().wait(call.next("the seconds to wait").number_within(0, 1e9));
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
        {"measure(name: string, value: any, options?: { unit?: string, min?: number|quantity, max?: "
         "number|quantity, equals?: any, note?: string, rule?: string, monte_carlo?: boolean }): boolean",
         "Records and judges a number, [quantity](uncertainty.md), text, boolean or list, and returns false "
         "if it did not pass. A list is judged by its worst element. The `note` is printed beside the value. "
         "`rule` is its [decision rule](uncertainty.md#decision-rules), and `monte_carlo` checks its "
         "[uncertainty](uncertainty.md#quantities) by random trials.",
         with_context(context, record_measurement)},
        {"wait(seconds: number)", "Waits, on the station's clock.", with_context(context, wait_seconds)},
        {"now(): number", "The seconds since the run began, on the station's clock.",
         with_context(context, give_elapsed_time)},
        {"skip(reason?: string)", "Ends the step as skipped.", with_context(context, skip_step)},
        {"log(...: any)", "Writes to the run's log.", with_context(context, write_to_log)},
        {"print(...: any)", "Writes to the run's log, as `log` does.", with_context(context, write_to_log)},
        {"remark(...: any)", "Writes to the run's log, and is also printed beside the verdict.",
         with_context(context, write_remark)},
        {"results(step: string): table<string, { value: any, ok: boolean }>",
         "An earlier step's measurements, by name. This sees steps that `--resume` carried over; variables "
         "do not.",
         with_context(context, give_step_results)},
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
