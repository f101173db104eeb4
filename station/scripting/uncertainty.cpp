// The library `uncertainty`.

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"
#include "station/metrology/correlation.hpp"
#include "station/metrology/monte_carlo.hpp"
#include "station/metrology/risk.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {

namespace {

const std::vector<Field> limits_fields = {
    {"min?: number", "The lower limit."},
    {"max?: number", "The upper limit."},
};

/// Whether the next argument is a list, and not the options.
bool is_list_next(const Call& call) {
    const int place = lua_gettop(call.state()) - call.remaining() + 1;
    return call.remaining() > 0 && lua_type(call.state(), place) == LUA_TTABLE &&
           lua_rawlen(call.state(), place) > 0;
}

/// Pushes each value, as the same sort of quantity as the one in its place.
template <typename Like>
int give_each(Call& call, const std::vector<Uncertain>& values, Like like) {
    for (std::size_t i = 0; i < values.size(); ++i) call.give(like(i, values[i]));
    return static_cast<int>(values.size());
}

/// Plain readings that come unchanged are converted from the unit that they were read in.
Quantities read_repeats(const Arg& list, const std::string& unit) {
    if (has_quantity(list)) return read_quantities(list, unit);
    auto all = read_quantities(list);
    all.unit = Interpreter::of(list.state()).plain_values().unit_of(values_of(all.values));
    if (unit.empty()) return all;
    for (auto& value : all.values) value = as_unit(list.state(), all.like(value), unit).value;
    all.unit = unit;
    return all;
}

int uncertainty_repeats(Call& call) {
    std::vector<Arg> lists = {call.next("the readings")};
    while (is_list_next(call)) lists.push_back(call.next("the readings"));
    const auto options = call.options();
    if (lists.size() > 1 && options["unit"])
        fail(Cause::script, "one unit cannot serve several lists; name each with :as()");
    std::vector<Quantities> given;
    std::vector<std::vector<Uncertain>> values;
    for (const auto& list : lists) {
        const auto& readings = values.emplace_back(
            given.emplace_back(read_repeats(list, canonical_unit(options["unit"].text_or("")))).values);
        if (readings.size() < 2 || !std::ranges::all_of(readings, is_reading, &Uncertain::value))
            fail(Cause::script, "two or more sound readings are needed");
        if (readings.size() != values[0].size())
            fail(Cause::script, "lists that were read together have one length, not {} and {}",
                 values[0].size(), readings.size());
    }
    return give_each(call, means_of_repeats(values, options["name"].text_or("the scatter of repeats")),
                     [&](std::size_t i, const Uncertain& mean) { return given[i].like(mean); });
}

int uncertainty_correlate(Call& call) {
    auto given = read_quantity_list(call.next("the quantities"));
    const auto coefficients = call.next("the correlation");
    call.finish();
    if (given.size() < 2 || given.size() > 100)
        fail(Cause::script, "from 2 to 100 quantities can be correlated");
    Matrix matrix;
    if (coefficients.is(LUA_TTABLE)) {
        for (const auto& row : coefficients.list()) matrix.push_back(row.numbers());
    } else {
        matrix.assign(given.size(), Vector(given.size(), coefficients.number_within(-1, 1)));
        for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i][i] = 1;
    }
    std::vector<Uncertain> values(given.size());
    std::ranges::transform(given, values.begin(), &Quantity::value);
    return give_each(call, correlated(values, matrix), [&](std::size_t i, const Uncertain& value) {
        given[i].value = value;
        return given[i];
    });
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
                     (standard_uncertainty(first) * standard_uncertainty(second)));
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

Limits read_limits(const Arg& table, const std::string& unit = "") {
    table.allow(field_names(limits_fields));
    Limits limits{table["min"].in(unit).maybe_number(), table["max"].in(unit).maybe_number()};
    if (!limits.any() || (limits.min && limits.max && *limits.min > *limits.max))
        table.wrong_type("{ min, max }, in that order of size");
    return limits;
}

int uncertainty_conformance(Call& call) {
    const auto quantity = read_quantity(call.next("the quantity"));
    const auto& value = quantity.value;
    const auto limits = read_limits(call.next("the limits"), quantity.unit);
    if (value.gap() != nullptr || !is_reading(value.value())) return 0;
    return call.give(
        conformance_probability(value.value(), standard_uncertainty(value), effective_dof(value), limits));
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
        {"repeats(readings: (number|quantity)[], options?: { unit?: string, name?: string "
         "}|(number|quantity)[], ...: table): quantity, quantity?, quantity?",
         "The mean of two or more readings, with the scatter of the repeats. Several lists that were read "
         "together "
         "give one mean each, [correlated](uncertainty.md#correlated-inputs) as the readings were; the "
         "options come last.",
         uncertainty_repeats},
        {"correlate(values: quantity[], r: number|number[][]): quantity, quantity, quantity?",
         "New quantities with the same values and uncertainties, and that coefficient of correlation: one "
         "for every pair, or a matrix.",
         uncertainty_correlate},
        {"covariance(a: quantity, b: quantity): number?",
         "The covariance of two quantities; nil if an accuracy is unknown.", uncertainty_covariance},
        {"correlation(a: quantity, b: quantity): number?",
         "Their coefficient of correlation; nil if an accuracy is unknown.", uncertainty_correlation},
        {"monte_carlo(value: quantity, options?: { trials?: integer, probability?: number }): { mean: "
         "number, u: number, interval: number[], shortest: number[], agrees: boolean }",
         "Propagates by Monte Carlo, and says whether that `agrees` with the budget (JCGM 101). A fit's "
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
