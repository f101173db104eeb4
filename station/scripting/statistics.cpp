// The library `stats`.

#include "station/signal/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// The numbers of a list, in one unit, and what that is if it is known.
struct NumberList {
    std::vector<double> values;
    std::string unit;
};

NumberList read_number_list(const Arg& list) {
    if (has_quantity(list)) {
        const auto all = read_quantities(list);
        return {values_of(all.values), all.origin == Quantity::Origin::derived ? "" : all.unit};
    }
    NumberList plain{list.numbers()};
    plain.unit = Interpreter::of(list.state()).plain_values().unit_of(plain.values);
    return plain;
}

int give_statistic(Call& call, double value, const std::string& unit) {
    push_plain_value(call.state(), value, unit);
    return 1;
}

/// An overload or NaN if any value is no reading, so that a bad one cannot hide.
int give_no_reading(Call& call, Values values) {
    return std::ranges::any_of(values, is_overload) ? call.give(overload()) : call.give(double{NAN});
}

template <double (*statistic)(Values)>
int statistic_of_list(Call& call) {
    const auto [values, unit] = read_number_list(call.next("the values"));
    if (!std::ranges::all_of(values, is_reading)) return give_no_reading(call, values);
    return give_statistic(call, statistic(values), unit == "degC" ? "K" : unit);
}

template <double (*statistic)(Values, Values)>
int statistic_of_pairs(Call& call) {
    const auto first = next_samples(call);
    const auto second = next_samples(call);
    if (first.size() != second.size())
        fail(Cause::script, "the lists have {} and {} values", first.size(), second.size());
    return call.give(statistic(first, second));
}

int stats_mean(Call& call) {
    const auto list = call.next("the values");
    const auto [values, unit] = read_number_list(list);
    const auto bad = std::ranges::find_if_not(values, is_reading);
    if (bad != values.end()) return give_statistic(call, *bad, unit);
    if (!has_quantity(list)) return give_statistic(call, mean(values), unit);
    const auto all = read_quantities(list);
    return call.give(all.like(mean_of(all.values)));
}

/// Which end of a list of values is wanted.
enum class Extreme { least, greatest };

/// Gives the element itself, so that a quantity stays one.
template <Extreme extreme>
int stats_extreme(Call& call) {
    const auto list = call.next("the values");
    const auto [values, unit] = read_number_list(list);
    if (values.empty() || !std::ranges::all_of(values, is_reading)) return give_no_reading(call, values);
    const auto found =
        extreme == Extreme::greatest ? std::ranges::max_element(values) : std::ranges::min_element(values);
    if (!has_quantity(list)) Interpreter::of(call.state()).plain_values().note(*found, unit);
    list.push();
    lua_rawgeti(call.state(), -1, 1 + (found - values.begin()));
    return 1;
}

void open_statistics(Context& context) {
    const std::vector<Declaration> functions = {
        {"mean(values: (number|quantity)[]): number|quantity",
         "The mean. Like `deviation`, `noise`, `min` and `max`, it gives NaN or an overload rather than hide "
         "one.",
         stats_mean},
        {"deviation(values: (number|quantity)[]): number", "The sample standard deviation.",
         statistic_of_list<sample_deviation>},
        {"noise(values: (number|quantity)[]): number",
         "The standard deviation from the differences between neighbours, so that drift does not count.",
         statistic_of_list<successive_deviation>},
        {"min(values: (number|quantity)[]): number|quantity", "The least element.",
         stats_extreme<Extreme::least>},
        {"max(values: (number|quantity)[]): number|quantity", "The greatest element.",
         stats_extreme<Extreme::greatest>},
        {"pearson(a: number[], b: number[]): number", "Pearson's r of two lists of the same length.",
         statistic_of_pairs<pearson>},
        {"paired(a: number[], b: number[]): number", "The two-sided p of a paired t-test.",
         statistic_of_pairs<paired_probability>},
    };
    context.interpreter.define({"stats", section::statistics, functions});
}

const Registered<LibraryOpener> statistics_opener({"statistics", open_statistics});

}  // namespace
}  // namespace calstation::lua
