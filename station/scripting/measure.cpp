// `measure`: brings a value and its limits to one unit, and hands them to the run to be judged.

#include "station/scripting/measure.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/instruments.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/plain_readings.hpp"
#include "station/scripting/written.hpp"

namespace calstation::lua {
namespace {

/// `no_limit` is the only light userdata that a script can get.
constexpr int no_limit_type = LUA_TLIGHTUSERDATA;

Arg read_measure_options(Context& context, Call& call) {
    constexpr int place = 3;
    const bool is_written = call.remaining() > 0;
    if (is_written && lua_type(call.state(), place) == no_limit_type) {
        lua_newtable(call.state());
        lua_replace(call.state(), place);
    }
    auto options = call.options();
    const auto vanished = is_written && !options ? std::vector<std::string>{"options"}
                                                 : vanished_keys(options, {"equals", "max", "min"});
    if (!vanished.empty()) {
        context.report_slip(call.state(), fmt::format("its {} came out nil, so no such limit is checked; if "
                                                      "that is meant, write 'or no_limit' after it",
                                                      join(vanished, " and ")));
    }
    return options;
}

/// The unit that is asked for, or else that of the first limit which has one.
std::string unit_of_limits(const Arg& options) {
    if (const auto unit = options["unit"]; unit && !unit.text().empty()) return unit.text();
    for (const auto* key : {"min", "max", "equals"}) {
        const auto* limit = options[key].maybe_object<Quantity>();
        if (limit != nullptr && !limit->unit.empty()) return limit->unit;
    }
    return "";
}

/// `like` has the unit of the measurement, and says whether that is a difference of temperatures.
Value read_limit(const Arg& limit, const Quantity& like) {
    if (!limit || limit.is(no_limit_type)) return {};
    const auto* given = limit.maybe_object<Quantity>();
    if (given == nullptr) return limit.value();
    if (given->origin == Quantity::Origin::overload)
        fail(Cause::refused, "a limit was computed from an overload");
    auto quantity = *given;
    if (like.origin != Quantity::Origin::stated && quantity.origin == Quantity::Origin::stated &&
        is_temperature(quantity.unit))
        quantity.origin = Quantity::Origin::difference;
    return in_unit(limit.state(), quantity, like.unit).value.value();
}

Limits read_measure_limits(const Arg& options, const Quantity& like) {
    const auto read_end = [&](const char* key) {
        const auto given = options[key];
        auto value = read_limit(given, like);
        if (given && !given.is(no_limit_type) && !number_in(value)) given.wrong_type("a number");
        return value;
    };
    const auto min = read_end("min");
    auto limits = Limits::between(min, read_end("max"));
    limits.equals = read_limit(options["equals"], like);
    return limits;
}

void read_plain_value(const Arg& value, Measurement& measurement) {
    if (!value.is(LUA_TTABLE)) {
        measurement.value = value.value();
        return;
    }
    const auto& series = measurement.series.emplace(value.numbers());
    if (std::ranges::none_of(series, [](double each) { return std::abs(each) >= 0x1p53; })) return;
    for (const auto& each : value.list()) measurement.exact_series.push_back(each.value());
    if (std::ranges::none_of(measurement.exact_series,
                             [](const Value& each) { return std::holds_alternative<std::int64_t>(each); }))
        measurement.exact_series.clear();
}

void check_rule_can_apply(Context& context, const Arg& value, ValueForm form, const Limits& limits,
                          const Run::Judging& judging) {
    const auto rule = context.run().rule_for(judging);
    const bool is_from_read =
        form == ValueForm::read || form == ValueForm::sum_with_read || form == ValueForm::computed_from_read;
    if (!is_from_read || !value.is(LUA_TNUMBER) || !(limits.min || limits.max) ||
        rule.kind == DecisionRule::Kind::simple)
        return;
    report_slip(value.state(), fmt::format("read() gives no uncertainty, so the rule {} is not applied; use "
                                           "reading(), or give it rule = \"simple\"",
                                           rule.name()));
}

/// Limits with no unit are in that of the value, which may not be the one that their author had in mind.
void check_limits_without_unit(const Arg& options, const Quantity& value) {
    if (value.unit.empty() || is_ratio(value.unit)) return;
    if (was_written(options, "unit")) {
        report_slip(
            options.state(),
            fmt::format("its row of the limit table has no unit, so it is judged in {}; fill in the unit",
                        value.unit));
    } else if (!value.gauge_unit.empty()) {
        remark_doubt(options.state(),
                     fmt::format("its gauge reads in {}, but its limits have no unit and are taken in {}",
                                 value.gauge_unit, value.unit));
    }
}

/// With no unit named, limits on mV/V may be meant as that or as a pure number. A value between two limits of
/// one sign shows which; otherwise it must not pass by the choice.
void check_mixed_ratio(const Quantity& ratio, const Limits& limits) {
    const auto is_within = [&](double value) {
        return value >= limits.min.value_or(-INFINITY) && value <= limits.max.value_or(INFINITY);
    };
    const bool is_window = limits.min && limits.max && *limits.min * *limits.max > 0;
    const double value = ratio.value.value();
    if (!is_window && is_within(value) && !is_within(find_conversion(ratio.unit, "1").value()(value)))
        fail(Cause::refused,
             "it passes in {0}, but not as a pure number; give unit = \"{0}\" or unit = \"1\"", ratio.unit);
}

/// Returns the values, in the unit of the measurement.
std::vector<Uncertain> read_uncertain_value(Context& context, const Arg& value, const Arg& options,
                                            Measurement& measurement) {
    auto given = value.is(LUA_TTABLE) ? read_quantity_list(value) : std::vector{value.object<Quantity>()};
    const auto with_unit =
        std::ranges::find_if(given, [](const Quantity& each) { return !each.unit.empty(); });
    auto like = with_unit != given.end() ? *with_unit : given[0];
    const auto asked_for = unit_of_limits(options);
    const bool takes_own_unit = options["unit"].text_or("").empty() && !like.unit.empty() &&
                                (asked_for.empty() || like.origin != Quantity::Origin::derived);
    measurement.unit = takes_own_unit ? like.shown_unit() : asked_for;
    if (!takes_own_unit) like.unit = canonical_unit(asked_for);
    measurement.limits = read_measure_limits(options, like);

    if (asked_for.empty() && measurement.limits.any()) check_limits_without_unit(options, like);

    std::vector<Uncertain> values;
    values.reserve(given.size());
    for (const auto& each : given) {
        if (asked_for.empty() && measurement.limits.any()) {
            if (is_mixed_ratio(each)) check_mixed_ratio(each, measurement.limits);
            as_pure_number(value.state(), each);
        }
        values.push_back(in_unit(value.state(), each, like.unit).value +
                         doubt_of_unused_sources(context, each));
    }
    if (value.is(LUA_TTABLE)) measurement.series.emplace();
    return values;
}

MonteCarloUse read_monte_carlo_use(const Arg& given) {
    if (!given.is(LUA_TSTRING)) return given.truth_or(false) ? MonteCarloUse::checks : MonteCarloUse::none;
    given.choice({"decide"});
    return MonteCarloUse::decides;
}

int record_measurement(Context& context, Call& call) {
    auto& run = context.run();
    Measurement measurement{.name = call.next("the measurement's name").text()};
    const auto value = call.next(fmt::format("the value of '{}'", measurement.name));
    Run::Judging judging;
    try {
        const auto subject = context.name_slips_after(measurement.name);
        const auto options = read_measure_options(context, call);
        const auto form = take_value_form(value);
        measurement.note = options["note"].text_or("");
        read_judging_options(options, judging);
        if (const auto standards = options["standards"]) {
            if (has_quantity(value)) fail(Cause::script, "a quantity names its own standards");
            judging.standards.emplace();
            for (const auto& each : standards.list()) judging.standards->push_back(role_of(each));
        }
        if (has_quantity(value)) {
            judging.values = read_uncertain_value(context, value, options, measurement);
        } else {
            measurement.unit = unit_of_limits(options);
            measurement.limits = read_measure_limits(options, {0, canonical_unit(measurement.unit)});
            read_plain_value(value, measurement);
            convert_plain_reading(value, form, measurement);
            check_rule_can_apply(context, value, form, measurement.limits, judging);
        }
    } catch (const Error& error) {
        // A measurement that was not judged cannot be caught away.
        fail(Cause::refused, "'{}': {}", measurement.name, error.what());
    }
    return call.give(!is_bad(run.measure(std::move(measurement), judging)));
}

void open_measure(Context& context) {
    const std::vector<Declaration> functions = {
        {"measure(name: string, value: any, options?: { unit?: string, min?: number|quantity, max?: "
         "number|quantity, equals?: any, note?: string, rule?: string, monte_carlo?: boolean|'decide', "
         "standards?: instrument[] }): "
         "boolean",
         "Records and judges a number, [quantity](uncertainty.md), text, boolean or list, and returns false "
         "if it did not pass. A quantity is [converted](units.md) to the `unit` of the limits. A list is "
         "judged "
         "by its worst element. The `note` is printed beside the value. `rule` is its "
         "[decision rule](uncertainty.md#decision-rules), and `monte_carlo` checks its uncertainty, or "
         "decides, "
         "by [random trials](uncertainty.md#monte-carlo). A plain value is credited to every standard that "
         "the run has used, unless `standards` lists its own.",
         with_context(context, record_measurement)},
    };
    const std::vector<Field> variables = {
        {"no_limit: any",
         "Stands for a limit that [may be absent](writing-procedures.md#strict), as in `max = params.most or "
         "no_limit`."},
    };
    context.interpreter.define({"", section::inside_a_step, functions, variables});
    lua_pushlightuserdata(context.interpreter.state(), nullptr);
    lua_setglobal(context.interpreter.state(), "no_limit");
}

const Registered<LibraryOpener> measure_opener({"measure", open_measure});

}  // namespace

bool is_no_limit(const Arg& given) {
    return given.is(no_limit_type);
}

void read_judging_options(const Arg& options, Run::Judging& judging) {
    if (const auto rule = options["rule"]) judging.rule = DecisionRule::parse(rule.text());
    judging.monte_carlo = read_monte_carlo_use(options["monte_carlo"]);
}

Uncertain doubt_of_unused_sources(Context& context, const Quantity& value) {
    const auto& terms = value.value.terms();
    const auto is_stated = [](const Uncertain::Term& term) {
        return term.influence->origin == Influence::Origin::stated;
    };
    Uncertain doubt;
    if (terms.empty() || !value.value.standards().empty() || std::ranges::any_of(terms, is_stated))
        return doubt;
    for (const auto& [role, set_point] : context.interpreter.plain_values().set_points) {
        if (!find_conversion(value.unit.empty() ? value.scaling.unit : value.unit, set_point.unit)) continue;
        const auto name =
            fmt::format("the share of {} (compute with the quantity that setting it returns)", role);
        doubt =
            doubt + Uncertain(0, {{Influence::make({name, Influence::Shape::unknown, INFINITY, role}), 0}});
    }
    return doubt;
}

}  // namespace calstation::lua
