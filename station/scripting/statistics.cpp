// The library `stats`.

#include "station/signal/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/quantity.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// NaN if any value is no reading, so that a bad one cannot hide.
template <double (*statistic)(Values)>
int statistic_of_list(Call& call) {
    const auto values = call.next("the values").numbers();
    return call.give(std::ranges::all_of(values, is_reading) ? statistic(values) : NAN);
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
    const auto values = list.numbers();
    const auto bad = std::ranges::find_if_not(values, is_reading);
    if (bad != values.end()) return call.give(*bad);
    if (!has_quantity(list)) return call.give(mean(values));
    const auto all = read_quantities(list);
    return call.give(Quantity{mean_of(all.values), all.unit});
}

/// Which end of a list of values is wanted.
enum class Extreme { least, greatest };

/// Gives the element itself, so that a quantity stays one.
template <Extreme extreme>
int stats_extreme(Call& call) {
    const auto list = call.next("the values");
    const auto values = list.numbers();
    if (values.empty() || !std::ranges::all_of(values, is_reading)) return call.give(double{NAN});
    if (has_quantity(list)) read_quantities(list);  // refuses mixed units
    const auto found =
        extreme == Extreme::greatest ? std::ranges::max_element(values) : std::ranges::min_element(values);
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
