#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {
namespace {

Json plan_json(const Script& script) {
    const auto& plan = script.plan();
    const auto& info = plan.procedure;
    Json json = {{"procedure",
                  {{"name", info.name}, {"version", info.version}, {"sha256", info.sources.front().sha256}}},
                 {"needs", plan.needs},
                 {"parameters", Json::object()},
                 {"steps", Json::array()}};
    for (const auto& [name, value] : plan.parameters) json["parameters"][name] = value_json(value);
    for (const auto& step : plan.steps) {
        if (step.kind == StepKind::step)
            json["steps"].push_back(
                {{"name", step.name}, {"retries", step.retries}, {"timeout", step.timeout}});
    }
    return json;
}

void describe(const Script& script) {
    const auto& plan = script.plan();
    say(plan.procedure.name + " " + plan.procedure.version);
    if (!plan.procedure.description.empty()) say(plan.procedure.description);
    std::vector<std::vector<std::string>> rows;
    if (!plan.needs.empty()) rows.push_back({"Needs"});
    for (const auto& [role, kind] : plan.needs) rows.push_back({"  " + role, kind});
    if (!script.parameters().empty()) rows.push_back({"Parameters"});
    for (const auto& parameter : script.parameters())
        rows.push_back({"  " + parameter.name, to_text(plan.parameters.at(parameter.name)), parameter.about});
    say_table(rows);
    double seconds = 0;
    for (const auto& step : plan.steps) seconds += step.expected_seconds;
    say(fmt::format("Steps (about {} on a real bench)", format_duration(seconds)));
    for (const auto& step : plan.steps) say("  " + step.name);
}

int check(const Arguments& arguments) {
    const auto script = load_script(arguments);
    const auto& plan = script.plan();
    if (arguments.has("--fixture")) {
        Workbench workbench(bench_choice(arguments), plan.needs);
        const Bench bench(workbench.fixture(), plan.needs, workbench.backend(), {});
    }
    if (arguments.wants_json()) return say_json(plan_json(script));
    describe(script);
    if (arguments.has("--fixture")) say("The fixture fills every need.");
    return status::success;
}

}  // namespace

Command check_command() {
    return {"check", "Load a procedure and list its parameters and steps",
            procedure_options() + bench_options(), check};
}

}  // namespace calstation::cli
