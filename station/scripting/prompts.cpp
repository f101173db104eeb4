// prompt.confirm, prompt.number, prompt.text and prompt.choice.

#include "station/scripting/context.hpp"

namespace calstation::lua {
namespace {

void describe(const Context& context, Prompt& prompt, const Arg& options) {
    prompt.id = options["id"].text_or("");
    if (const auto picture = options["picture"])
        prompt.picture = context.find_file(options.state(), picture.text());
}

int ask(Context& context, Call& call, Prompt::Kind kind) {
    Prompt prompt{.kind = kind, .text = call.next("the question").text()};
    if (kind == Prompt::Kind::choice) {
        const auto choices = call.next("the choices");
        prompt.choices = choices.texts();
        if (prompt.choices.empty()) choices.wrong_type("a list with something in it");
    }
    const auto options = kind == Prompt::Kind::number ? call.options({"id", "picture", "unit", "min", "max"})
                                                      : call.options({"id", "picture"});
    describe(context, prompt, options);
    prompt.unit = options["unit"].text_or("");
    prompt.min = options["min"].maybe_number();
    prompt.max = options["max"].maybe_number();
    if (prompt.min && prompt.max && *prompt.min > *prompt.max)
        fail(Cause::script, "min is above max, so no answer would do");
    return call.give(context.run().ask(prompt));
}

/// A question whose only good answer is yes.
int instruct(Context& context, Call& call) {
    Prompt prompt{.text = call.next("the instruction").text() + " Done?"};
    describe(context, prompt, call.options({"id", "picture"}));
    if (context.run().ask(prompt) != Value(true))
        fail(Cause::aborted, "the operator answered no to \"{}\"", prompt.text);
    return 0;
}

}  // namespace

void open_prompts(Context& context) {
    using Kind = Prompt::Kind;
    context.interpreter.define("prompt",
                               {{"confirm", [&](Call& call) { return ask(context, call, Kind::confirm); }},
                                {"number", [&](Call& call) { return ask(context, call, Kind::number); }},
                                {"text", [&](Call& call) { return ask(context, call, Kind::text); }},
                                {"choice", [&](Call& call) { return ask(context, call, Kind::choice); }},
                                {"instruct", [&](Call& call) { return instruct(context, call); }}});
}

}  // namespace calstation::lua
