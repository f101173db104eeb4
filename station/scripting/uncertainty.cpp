// The libraries `stats` and `uncertainty`.

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/metrology/monte_carlo.hpp"
#include "station/metrology/risk.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/signal/statistics.hpp"

namespace calstation::lua {

namespace {

/// NaN if any value is no reading, so that a bad one cannot hide.
Function of_numbers(double (*statistic)(Values)) {
    return [statistic](Call& call) {
        const auto values = call.next("the values").numbers();
        return call.give(std::ranges::all_of(values, is_reading) ? statistic(values) : NAN);
    };
}

int average(Call& call) {
    const auto list = call.next("the values");
    const auto values = list.numbers();
    const auto bad = std::ranges::find_if_not(values, is_reading);
    if (bad != values.end()) return call.give(*bad);
    if (!has_quantity(list)) return call.give(mean(values));
    const auto all = read_quantities(list);
    return call.give(Quantity{mean_of(all.values), all.unit});
}

/// The element itself, so that a quantity stays one.
template <bool highest>
int extreme(Call& call) {
    const auto list = call.next("the values");
    const auto values = list.numbers();
    if (values.empty() || !std::ranges::all_of(values, is_reading)) return call.give(double{NAN});
    if (has_quantity(list)) read_quantities(list);  // refuses mixed units
    list.push();
    lua_rawgeti(call.state(), -1,
                1 + ((highest ? std::ranges::max_element(values) : std::ranges::min_element(values)) -
                     values.begin()));
    return 1;
}

int repeats(Call& call) {
    const auto list = call.next("the readings");
    const auto options = call.options({"unit", "name"});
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

Function of_two(bool normalised) {
    return [normalised](Call& call) {
        const auto first = read_quantity(call.next("the first quantity")).value;
        const auto second = read_quantity(call.next("the second quantity")).value;
        if (first.gap() != nullptr || second.gap() != nullptr) return 0;
        return call.give(covariance(first, second) /
                         (normalised ? first.standard_uncertainty() * second.standard_uncertainty() : 1));
    };
}

int simulate(Context& context, Call& call) {
    const auto value = call.next("the quantity").object<Quantity>().value;
    const auto options = call.options({"trials", "probability"});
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
    table.allow({"min", "max"});
    Limits limits{table["min"].maybe_number(), table["max"].maybe_number()};
    if (!limits.any() || (limits.min && limits.max && *limits.min > *limits.max))
        table.wrong_type("{ min, max }, in that order of size");
    return limits;
}

int conformance(Call& call) {
    const auto value = read_quantity(call.next("the quantity")).value;
    const auto limits = read_limits(call.next("the limits"));
    return value.gap() != nullptr ? 0
                                  : call.give(conformance_probability(
                                        value.value(), value.standard_uncertainty(), value.dof(), limits));
}

int risk(Call& call) {
    const auto options = call.options({"u", "limits", "accept", "mean", "deviation", "shape", "rate"});
    const auto positive = [&](const char* key) { return options[key].number_within(1e-300, 1e300); };
    const auto population = options["shape"]
                                ? Population::gamma(positive("shape"), positive("rate"))
                                : Population::normal(options["mean"].number(), positive("deviation"));
    const auto found = global_risk(population, positive("u"), read_limits(options["limits"]),
                                   read_limits(options[options["accept"] ? "accept" : "limits"]));
    return call.give(found.false_accept, found.false_reject);
}

}  // namespace

void open_uncertainty(Context& context) {
    context.interpreter.define("stats", {{"mean", average},
                                         {"deviation", of_numbers(sample_deviation)},
                                         {"noise", of_numbers(successive_deviation)},
                                         {"min", extreme<false>},
                                         {"max", extreme<true>}});
    context.interpreter.define("uncertainty",
                               {{"repeats", repeats},
                                {"covariance", of_two(false)},
                                {"correlation", of_two(true)},
                                {"monte_carlo", [&](Call& call) { return simulate(context, call); }},
                                {"conformance", conformance},
                                {"risk", risk}});
}

}  // namespace calstation::lua
