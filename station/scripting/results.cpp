#include "station/scripting/results.hpp"

#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/sections.hpp"

namespace calstation::lua {
namespace {

/// The file's own step of that name, or else any step whose whole name that is. Files that it includes have
/// higher numbers than its own.
std::size_t find_step(const Plan& plan, const std::string& name, const std::string& prefix,
                      std::size_t file) {
    for (const bool is_own : {true, false}) {
        const auto wanted = is_own ? prefix + name : name;
        for (std::size_t place = 0; place < plan.steps.size(); ++place) {
            if (plan.steps[place].name == wanted && (!is_own || plan.steps[place].file >= file)) return place;
        }
    }
    fail(Cause::script, "there is no step '{}'", name);
}

void push_result(lua_State* state, const Measurement& measurement) {
    push_table(state, "value", measurement.value, "unit", measurement.unit, "ok",
               !is_bad(measurement.verdict));
    const auto* number = std::get_if<double>(&measurement.value);
    if (number == nullptr) return;
    Interpreter::of(state).plain_values().note(*number, measurement.unit);
    if (is_overload(*number)) set(state, "value", overload(*number, measurement.unit));
}

}  // namespace

void describe_results(Interpreter& interpreter) {
    const std::vector<Declaration> functions = {
        {"results(step: string): table<string, { value: any, unit: string, ok: boolean }>",
         "An earlier step's measurements, by name. An included procedure means its own steps. This sees "
         "steps "
         "that `--resume` carried over; variables do not."},
    };
    interpreter.describe({"", section::inside_a_step, functions});
}

void push_results_function(Context& context, lua_State* state, const LoadingFile& file) {
    context.interpreter.push_function(
        state, [&context, prefix = file.step_prefix, number = file.number](Call& call) {
            auto& run = context.run();
            const auto place = find_step(context.plan, call.next("the step's name").text(), prefix, number);
            run.note_input({StepInput::Kind::results, std::to_string(place)});
            lua_newtable(call.state());
            const auto& attempts = run.steps()[place].attempts;
            if (attempts.empty()) return 1;
            for (const auto& each : attempts.back().measurements) {
                push_result(call.state(), each);
                lua_setfield(call.state(), -2, each.name.c_str());
            }
            return 1;
        });
}

}  // namespace calstation::lua
