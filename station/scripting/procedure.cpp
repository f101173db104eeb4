// procedure, setup, step, teardown and include: what a file says while it loads.

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "station/core/text.hpp"
#include "station/scripting/environment.hpp"
#include "station/scripting/parameters.hpp"

namespace calstation::lua {
namespace {

constexpr double teardown_timeout = 60;  // s: nothing else can end a teardown
constexpr std::size_t deepest_include = 16;
constexpr std::size_t most_steps = 1000000;

/// A procedure file that is loading.
struct Scope {
    std::string prefix;  ///< of its steps' names
    bool declared = false;
    bool stop_on_failure = false;
    DecisionRule rule;
    std::size_t first_step = 0;
    std::vector<PlannedStep> setups;
    std::vector<PlannedStep> teardowns;
};

class Declarations {
public:
    explicit Declarations(Context& context) : context_(context) {}

    void load(lua_State* state, const std::filesystem::path& path, Scope opened) {
        if (scopes_.size() == deepest_include)
            fail(Cause::script, "{} includes itself", path.filename().string());
        push_environment(context_, state);
        const int environment = lua_gettop(state);
        lua_pushvalue(state, environment);
        environments_.push_back(luaL_ref(state, LUA_REGISTRYINDEX));
        opened.first_step = context_.plan.steps.size();
        scopes_.push_back(std::move(opened));
        context_.load_chunk(state, path, environment);
        const std::size_t depth = scopes_.size();
        lua_call(state, 0, 1);
        if (scopes_.size() != depth)
            fail(Cause::script, "a procedure that {} includes has failed to load", path.filename().string());
        if (!scopes_.back().declared)
            fail(Cause::script, "{} must begin with procedure {{ name = ... }}", path.filename().string());
        close_scope();
    }

    int procedure(Call& call) {
        auto& scope = current();
        if (std::exchange(scope.declared, true)) fail(Cause::script, "a file declares one procedure");
        const auto table = call.options(
            {"name", "version", "description", "needs", "params", "on_failure", "rule", "unit", "document"});
        const auto name = table["name"].text();
        if (trim(name).empty()) fail(Cause::script, "the procedure needs a name");
        const auto version = table["version"];
        if (const auto rule = table["on_failure"]) scope.stop_on_failure = stops(rule);
        if (const auto rule = table["rule"]) scope.rule = DecisionRule::parse(rule.text());
        const auto unit = table["unit"];
        if (unit) unit.choice(table["needs"].keys());
        if (scopes_.size() == 1) {
            auto& info = context_.plan.procedure;
            info.name = name;
            info.version = version.is(LUA_TNUMBER) ? (version.push(), lua_tostring(call.state(), -1))
                                                   : version.text_or("");
            info.description = table["description"].text_or("");
            info.document = table["document"].text_or("");
            context_.plan.rule = scope.rule;
            context_.plan.unit = unit.text_or("");
        }
        const auto needs = table["needs"];
        const auto params = table["params"];
        lua_rawgeti(call.state(), LUA_REGISTRYINDEX, environments_.back());
        const int environment = lua_gettop(call.state());
        push_parameters(params);
        lua_setfield(call.state(), environment, "params");
        needs.push();
        if (needs.is(LUA_TFUNCTION)) {
            lua_getfield(call.state(), environment, "params");
            lua_call(call.state(), 1, 1);
        }
        push_bench({call.state(), -1, "needs"});
        lua_setfield(call.state(), environment, "bench");
        return 0;
    }

    int step(Call& call, StepKind kind) {
        auto& scope = declared();
        const auto name =
            kind == StepKind::step ? call.next("the step's name").text() : std::string(to_string(kind));
        if (trim(name).empty()) fail(Cause::script, "the step needs a name");
        PlannedStep planned{.name = scope.prefix + name,
                            .kind = kind,
                            .stop_on_failure = scope.stop_on_failure,
                            .rule = scope.rule};
        if (kind == StepKind::teardown) planned.timeout = teardown_timeout;
        if (kind != StepKind::step) planned.expected_seconds = 0.1;
        if (call.remaining() > 1) read_options(call.next("the options"), planned);
        if (!planned.part.empty()) planned.part.insert(0, scope.prefix);
        const auto body = call.next("the body of '" + name + "'");
        if (!body.is(LUA_TFUNCTION)) body.wrong_type("a function");
        call.finish();
        body.push();
        planned.body = [&context = context_, function = luaL_ref(call.state(), LUA_REGISTRYINDEX)](Run& run) {
            context.run_body(run, function);
        };
        auto& list = kind == StepKind::step    ? context_.plan.steps
                     : kind == StepKind::setup ? scope.setups
                                               : scope.teardowns;
        if (list.size() == most_steps)
            fail(Cause::script, "a procedure can have at most {} steps", most_steps);
        list.push_back(std::move(planned));
        return 0;
    }

    int include(Call& call) {
        const auto& outer = declared();
        const auto name = call.next("the procedure to include").text();
        const auto given = call.next("its parameters");
        const auto options = call.options({"name"});
        const auto path = context_.find_file(call.state(), name.ends_with(".lua") ? name : name + ".lua");
        Scope inner{.prefix = outer.prefix + options["name"].text_or(path.stem().string()) + ": ",
                    .stop_on_failure = outer.stop_on_failure,
                    .rule = outer.rule};
        given.push();
        given_.push_back(luaL_ref(call.state(), LUA_REGISTRYINDEX));
        load(call.state(), path, std::move(inner));
        given_.pop_back();
        return 1;
    }

private:
    static bool stops(const Arg& rule) { return rule.choice({"continue", "stop"}) == 1; }

    Scope& current() {
        if (scopes_.empty())
            fail(Cause::refused, "steps are declared while the file loads, not inside another step");
        return scopes_.back();
    }

    Scope& declared() {
        if (!current().declared) fail(Cause::script, "procedure {{ name = ... }} must come first");
        return scopes_.back();
    }

    static void read_options(const Arg& options, PlannedStep& planned) {
        if (planned.kind == StepKind::teardown) options.allow({"timeout", "seconds"});
        options.allow({"retries", "timeout", "seconds", "on_failure", "part", "meet"});
        planned.meets = options["meet"].truth_or(false);
        if (planned.kind == StepKind::step) planned.part = options["part"].text_or("");
        if (const auto retries = options["retries"])
            planned.retries = static_cast<int>(retries.whole(0, 1000));
        if (const auto timeout = options["timeout"]) planned.timeout = timeout.number_within(0.001, 1e9);
        if (const auto seconds = options["seconds"])
            planned.expected_seconds = std::max(0.001, seconds.number_within(0, 1e9));
        if (const auto rule = options["on_failure"]) planned.stop_on_failure = stops(rule);
    }

    /// Wherever they stand in the file, setups go first and teardowns last, in reverse.
    void close_scope() {
        auto& scope = scopes_.back();
        auto& steps = context_.plan.steps;
        for (auto index = scope.first_step; index < steps.size(); ++index)
            steps[index].cleans_up_from += scope.setups.size();
        steps.insert(steps.begin() + static_cast<long>(scope.first_step), scope.setups.begin(),
                     scope.setups.end());
        for (auto& teardown : scope.teardowns) teardown.cleans_up_from = scope.first_step;
        steps.insert(steps.end(), scope.teardowns.rbegin(), scope.teardowns.rend());
        scopes_.pop_back();
        environments_.pop_back();
    }

    void push_bench(const Arg& needs) {
        Needs own;
        for (const auto& role : needs.keys()) {
            const auto kinds = instrument_kinds();
            const auto& kind = own[role] = kinds[needs[role].choice(kinds)];
            if (const auto& known = context_.plan.needs.emplace(role, kind).first->second; known != kind) {
                fail(Cause::script, "'{}' is needed both as a {} and as a {}", role, known, kind);
            }
        }
        lua_newtable(needs.state());
        for (const auto& [role, kind] : own) {
            push_instrument(needs.state(), role, kind);
            lua_setfield(needs.state(), -2, role.c_str());
        }
        make_strict(needs.state(), "role in needs named");
    }

    void push_parameters(const Arg& declared) {
        lua_State* state = declared.state();
        std::map<std::string, Parameter> parameters;
        for (const auto& name : declared.keys()) parameters.try_emplace(name, name, declared[name]);
        const auto named = [&](const std::string& name) -> Parameter& {
            const auto found = parameters.find(name);
            if (found == parameters.end())
                fail(Cause::input, "there is no parameter '{}'; {}", name,
                     suggest(name, names_of(parameters)));
            return found->second;
        };
        if (given_.empty()) {
            for (const auto& [name, each] : parameters) context_.parameters.push_back({name, each.about()});
            for (const auto& [name, text] : context_.options.settings) named(name).set(text);
        } else {
            lua_rawgeti(state, LUA_REGISTRYINDEX, given_.back());
            const Arg given(state, -1, "the parameters");
            for (const auto& name : given.keys()) named(name).set(given[name]);
        }
        lua_newtable(state);
        for (const auto& [name, each] : parameters) {
            context_.plan.parameters[scopes_.back().prefix + name] = each.value();
            each.push(state);
            lua_setfield(state, -2, name.c_str());
        }
        // Not `make_strict`: a parameter that has no default is known, and nil.
        lua_newtable(state);
        context_.interpreter.push_function(state, [known = names_of(parameters)](Call& call) {
            call.next("params");
            const auto name = call.next("a parameter's name").text();
            if (std::ranges::count(known, name) == 0)
                fail(Cause::refused, "there is no parameter '{}'; {}", name, suggest(name, known));
            return 0;
        });
        lua_setfield(state, -2, "__index");
        lua_setmetatable(state, -2);
    }

    Context& context_;
    std::vector<Scope> scopes_;
    // In Lua's registry, innermost last: each scope's globals, and the parameters given to each include.
    std::vector<int> environments_;
    std::vector<int> given_;
};

}  // namespace

void declare_procedure(Context& context, const std::filesystem::path& path) {
    const auto declarations = std::make_shared<Declarations>(context);
    auto& interpreter = context.interpreter;
    interpreter.define(
        "", {{"procedure", [=](Call& call) { return declarations->procedure(call); }},
             {"setup", [=](Call& call) { return declarations->step(call, StepKind::setup); }},
             {"step", [=](Call& call) { return declarations->step(call, StepKind::step); }},
             {"teardown", [=](Call& call) { return declarations->step(call, StepKind::teardown); }},
             {"include", [=](Call& call) { return declarations->include(call); }}});
    interpreter.push_function(interpreter.state(), [=](Call& call) {
        declarations->load(call.state(), path, {});
        return 0;
    });
    interpreter.call(0, 0);
}

}  // namespace calstation::lua
