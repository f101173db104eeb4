#include "station/scripting/instruments.hpp"

#include <set>

#include "instruments/kinds/catalogue.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// The type that every kind extends.
constexpr const char* any_instrument = "instrument";

/// What a script holds of an instrument. The driver is looked up at each use.
struct InstrumentHandle {
    std::string role;
};

/// A mistyped key lets a more general entry answer, and nothing else would show that.
void remark_on_unused_entries(const MockedBench& bench, Run& run) {
    std::set<std::string> steps_run;
    bool have_all_run = true;
    for (const auto& step : run.steps()) {
        const bool has_run = step.verdict == Verdict::pass || step.verdict == Verdict::fail;
        if (has_run) steps_run.insert(step.name);
        have_all_run = have_all_run && (has_run || step.verdict == Verdict::skipped);
    }
    if (const auto remark = bench.remark_on_unused(steps_run, have_all_run); !remark.empty())
        run.log(remark, true);
}

/// Every `bench.ROLE:method(...)` comes through here.
int call_method(Context& context, const Method& method, Call& call) {
    const auto handle = call.next("the instrument (call its methods with a colon)");
    const auto& role = role_of(handle);
    auto& run = context.run();
    auto* instrument = run.is_mocked() ? nullptr : &run.bench().instrument(role);
    if (instrument != nullptr && !method.accepts(*instrument))
        handle.wrong_type("another kind of instrument");
    run.traceability().note_use(
        role, method.effect == Effect::reads_plain_values || method.effect == Effect::asks_raw_query);
    int results = 0;
    try {
        if (instrument == nullptr) {
            results = call_mocked(context, role, method, call);
        } else {
            run.bench().use(role, method.effect, [&] { results = method.body(*instrument, call); });
        }
    } catch (const Error& error) {
        note_failed_call(context, call.state(), error);
        throw;
    }
    const auto* set_point = results == 1 ? Arg(call.state(), -1, "").maybe_object<Quantity>() : nullptr;
    if (set_point != nullptr && method.effect == Effect::changes_settings &&
        !set_point->value.terms().empty() && set_point->value.gap() == nullptr)
        context.interpreter.plain_values().set_points[role] = {
            set_point->value, set_point->unit, run.before_correction(set_point->value.value())};
    return results;
}

int has_wire(Context& context, Call& call) {
    const auto role = role_of(call.next("the instrument"));
    return call.give(context.run().bench().has_wire(role, call.next("the wire").text()));
}

/// `methods` last as long as the program.
std::vector<Declaration> declare_methods(Context& context, const std::vector<Method>& methods) {
    std::vector<Declaration> declarations;
    declarations.reserve(methods.size());
    for (const auto& method : methods) {
        declarations.push_back({method.signature, method.help, [&context, &method](Call& call) {
                                    return call_method(context, method, call);
                                }});
    }
    return declarations;
}

/// Defines the kind that it extends first.
void define_kind(Context& context, const InstrumentKind& kind) {
    if (find_named(context.interpreter.types(), kind.name) != nullptr) return;
    if (const auto* base = find_named(instrument_kinds(), kind.extends)) define_kind(context, *base);
    context.interpreter.define_type<InstrumentHandle>(
        {.name = kind.name,
         .help = kind.help,
         .extends = kind.extends.empty() ? any_instrument : kind.extends,
         .methods = declare_methods(context, kind.methods)});
}

}  // namespace

int call_mocked(Context& context, const std::string& role, const Method& method, const Call& call) {
    auto& run = context.run();
    if (!context.mocked_bench) {
        context.mocked_bench.emplace(MockedBench::Setup{run.header().mock, run.fixture(), context.plan.needs,
                                                        context.plan.unit, run.header().socket, run.backend(),
                                                        [&run](const std::string& text) { run.log(text); }});
        context.plan.after_steps = [&context](Run& ended) {
            remark_on_unused_entries(*context.mocked_bench, ended);
        };
    }
    const TimeSpent spent(role);
    return context.mocked_bench->answer(run.steps()[run.step_place()].name, role, method, call);
}

void note_failed_call(Context& context, lua_State* state, const Error& error) {
    // Any other ends the step, whatever the script does.
    if (error.cause() != Cause::aborted && error.cause() != Cause::refused &&
        !context.run().is_attempt_ending())
        context.note_instrument_error(state, error.what());
}

void open_instruments(Context& context) {
    static const auto raw_methods = raw_scpi_methods();
    context.interpreter.describe_type(
        {.name = any_instrument,
         .help = "An instrument of any kind has these methods. They work if it speaks SCPI.",
         .methods = declare_methods(context, raw_methods)});
    for (const auto& kind : instrument_kinds()) define_kind(context, kind);
    const std::vector<Declaration> functions = {
        {"has_wire(instrument: instrument, name: string): boolean",
         "Whether the fixture names that [wire](fixtures.md#wires) on it. It is false for an [optional "
         "role](writing-procedures.md#declaring) that the fixture lacks.",
         with_context(context, has_wire)},
    };
    context.interpreter.define({"", section::inside_a_step, functions});
}

void push_instrument(lua_State* state, const std::string& role, const std::string& kind) {
    push_object(state, InstrumentHandle{role}, 0, kind.c_str());
}

const std::string& kind_of(const Arg& handle) {
    // Trying each kind takes longer than all the rest of a call, and the next call is often of the same.
    thread_local const std::string* last = nullptr;
    if (last != nullptr && handle.maybe_object<InstrumentHandle>(last->c_str()) != nullptr) return *last;
    for (const auto& kind : instrument_kinds()) {
        if (handle.maybe_object<InstrumentHandle>(kind.name.c_str()) != nullptr) return *(last = &kind.name);
    }
    handle.wrong_type("an instrument");
}

const std::string& role_of(const Arg& handle) {
    return handle.maybe_object<InstrumentHandle>(kind_of(handle).c_str())->role;
}

}  // namespace calstation::lua
