// The library `uncertainty`.

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/metrology/monte_carlo.hpp"
#include "station/metrology/risk.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

namespace {

const std::vector<Field> limits_fields = {
    {"min?: number", "The lower limit."},
    {"max?: number", "The upper limit."},
};

int uncertainty_repeats(Call& call) {
    const auto list = call.next("the readings");
    const auto options = call.options();
    const auto all = read_quantities(list);
    const auto values = values_of(all.values);
    if (values.size() < 2 || !std::ranges::all_of(values, is_reading))
        fail(Cause::script, "two or more sound readings are needed");
    const auto scatter = from_repeats(values, {options["name"].text_or("the scatter of repeats")});

    // What each reading knew of its own scatter is in theirs as a whole, and is not counted twice.
    const auto whole = mean_of(all.values);
    auto terms = scatter.terms();
    for (const auto& term : whole.terms()) {
        const auto has_it = [&](const Uncertain& each) {
            return std::ranges::count(each.terms(), term.influence, &Uncertain::Term::influence) > 0;
        };
        if (std::isinf(term.influence->dof) || std::ranges::count_if(all.values, has_it) > 1)
            terms.push_back(term);
    }
    return call.give(Quantity{{scatter.value(), terms},
                              common_unit(all.unit, canonical_unit(options["unit"].text_or("")))});
}

/// The next two arguments; nothing if the accuracy of either is unknown.
std::optional<std::pair<Uncertain, Uncertain>> next_two_quantities(Call& call) {
    auto first = read_quantity(call.next("the first quantity")).value;
    auto second = read_quantity(call.next("the second quantity")).value;
    if (first.gap() != nullptr || second.gap() != nullptr) return std::nullopt;
    return std::pair{std::move(first), std::move(second)};
}

int uncertainty_covariance(Call& call) {
    const auto both = next_two_quantities(call);
    if (!both) return 0;
    return call.give(covariance(both->first, both->second));
}

int uncertainty_correlation(Call& call) {
    const auto both = next_two_quantities(call);
    if (!both) return 0;
    const auto& [first, second] = *both;
    return call.give(covariance(first, second) /
                     (first.standard_uncertainty() * second.standard_uncertainty()));
}

int uncertainty_monte_carlo(Context& context, Call& call) {
    const auto value = call.next("the quantity").object<Quantity>().value;
    const auto options = call.options();
    const auto found = monte_carlo(
        value, options["trials"] ? options["trials"].whole(100, 10000000) : usual_trials,
        options["probability"] ? options["probability"].number_within(0.5, 0.9999) : usual_coverage,
        context.options.seed, [&] { context.checkpoint(); });
    const auto pair = [](const auto& ends) { return std::vector{ends[0], ends[1]}; };
    push_table(call.state(), "mean", found.mean, "u", found.standard, "interval", pair(found.interval),
               "shortest", pair(found.shortest), "agrees", found.agrees);
    return 1;
}

Limits read_limits(const Arg& table) {
    table.allow(field_names(limits_fields));
    Limits limits{table["min"].maybe_number(), table["max"].maybe_number()};
    if (!limits.any() || (limits.min && limits.max && *limits.min > *limits.max))
        table.wrong_type("{ min, max }, in that order of size");
    return limits;
}

int uncertainty_conformance(Call& call) {
    const auto value = read_quantity(call.next("the quantity")).value;
    const auto limits = read_limits(call.next("the limits"));
    if (value.gap() != nullptr) return 0;
    return call.give(
        conformance_probability(value.value(), value.standard_uncertainty(), value.dof(), limits));
}

int uncertainty_risk(Call& call) {
    const auto options = call.options();
    const auto positive = [&](const char* key) { return options[key].number_within(1e-300, 1e300); };
    const auto population = options["shape"]
                                ? Population::gamma(positive("shape"), positive("rate"))
                                : Population::normal(options["mean"].number(), positive("deviation"));
    const auto found = global_risk(population, positive("u"), read_limits(options["limits"]),
                                   read_limits(options[options["accept"] ? "accept" : "limits"]));
    return call.give(found.false_accept, found.false_reject);
}

void open_uncertainty(Context& context) {
    const std::vector<Declaration> functions = {
        {"repeats(readings: (number|quantity)[], options?: { unit?: string, name?: string }): quantity",
         "The mean of two or more readings, with the scatter of the repeats.", uncertainty_repeats},
        {"covariance(a: quantity, b: quantity): number?",
         "The covariance of two quantities; nil if an accuracy is unknown.", uncertainty_covariance},
        {"correlation(a: quantity, b: quantity): number?",
         "Their coefficient of correlation; nil if an accuracy is unknown.", uncertainty_correlation},
        {"monte_carlo(value: quantity, options?: { trials?: integer, probability?: number }): { mean: "
         "number, u: number, interval: number[], shortest: number[], agrees: boolean }",
         "Propagates by Monte Carlo, and says whether that `agrees` with first order (JCGM 101). A fit's "
         "coefficients enter as linear.",
         with_context(context, uncertainty_monte_carlo)},
        {"conformance(value: quantity, limits: Limits): number?",
         "The probability that the true value is within the [limits](lua-reference.md#limits) (JCGM 106); "
         "nil if an accuracy is unknown.",
         uncertainty_conformance},
        {"risk(options: { u: number, limits: Limits, accept?: Limits, mean?: number, deviation?: number, "
         "shape?: number, rate?: number }): number, number",
         "The risks of false accept and false reject, over a normal population with `mean` and `deviation`, "
         "or a gamma one with `shape` and `rate`. Units are accepted within `accept`, or else within the "
         "`limits`.",
         uncertainty_risk},
    };
    context.interpreter.define({"uncertainty", section::uncertainty, functions});
    context.interpreter.describe_type(
        {.name = "Limits", .help = "One limit, or both.", .fields = limits_fields});
}

const Registered<LibraryOpener> uncertainty_opener({"uncertainty", open_uncertainty});

}  // namespace
}  // namespace calstation::lua
