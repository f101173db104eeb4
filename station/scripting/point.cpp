// `point`, `adjustment` and `condition`: one row of a calibration, and what the rows say of the unit.

#include <algorithm>
#include <cmath>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/measure.hpp"
#include "station/scripting/tolerance.hpp"

namespace calstation::lua {
namespace {

/// The options of a point, and behind them the row of a table, if one was given in place of the name.
struct PointOptions {
    Arg options;
    Arg row;

    Arg operator[](const std::string& key) const {
        const auto own = options[key];
        return own || !row.is(LUA_TTABLE) ? own : row[key];
    }
};

/// A plain number that an instrument has given keeps that instrument's unit.
Quantity read_point_side(const Arg& given) {
    if (given.is(LUA_TNUMBER) && is_overload(given.any_number())) return overload(given.any_number());
    auto side = read_quantity(given);
    if (given.is(LUA_TNUMBER))
        side.unit = Interpreter::of(given.state()).plain_values().unit_of(side.value.value());
    return side;
}

/// That of the nominal value, the reference and the indication.
std::string unit_of_point(const std::string& asked_for, std::initializer_list<const Quantity*> given) {
    for (const auto* each : given) {
        if (each == nullptr || each->unit.empty()) continue;
        // An error in K or mK leaves the temperatures in °C.
        return asked_for.empty() || is_temperature(each->unit) ? each->unit : asked_for;
    }
    return asked_for;
}

/// The rounding of the indication, unless the gauge has put in as much already.
Uncertain doubt_of_resolution(const Uncertain& indication, double resolution) {
    const double size = resolution / std::sqrt(12);
    const bool has_it = std::ranges::any_of(indication.terms(), [&](const Uncertain::Term& term) {
        return term.influence->name.find("resolution") != std::string::npos &&
               std::abs(term.weight) > 0.99 * size;
    });
    if (has_it || size == 0) return {};
    return {0, {{Influence::make({"the resolution of the unit", Influence::Shape::rectangular}), size}}};
}

/// The difference of two readings has their last bits of rounding, which could put 10.01 − 10 past 0.01.
Uncertain without_rounding_noise(const Uncertain& error, double size_of_readings) {
    if (!(size_of_readings > 1e-200 && size_of_readings < 1e200) || !is_reading(error.value())) return error;
    const double last_place = std::pow(10, std::ceil(std::log10(size_of_readings)) - 14);
    const auto tidy = parse_number(format_number(std::round(error.value() / last_place) * last_place, 15));
    return error + (tidy.value_or(error.value()) - error.value());
}

void read_point_settings(const PointOptions& given, TestPoint& point) {
    point.group = given["group"].text_or("");
    point.mode = given["mode"].text_or("");
    point.nominal = given["nominal"].in(point.unit).maybe_number();
    if (const auto range = given["range"]) point.range = read_width(range, point.unit);
    if (const auto resolution = given["resolution"]) point.resolution = read_width(resolution, point.unit);
    if (const auto frequency = given["frequency"]) point.frequency = read_width(frequency, "Hz");
    point.is_source = given["source"].truth_or(false);
    point.is_limit_assumed = given["assumed"].truth_or(false);
    point.specification = given["specification"].text_or("");
}

/// Fills in the measurement, and returns its error.
Uncertain read_point(Context& context, const PointOptions& given, Measurement& measurement) {
    lua_State* state = given.options.state();
    auto indication = read_point_side(given.options["indication"]);
    auto reference = read_point_side(given.options["reference"]);
    const auto asked_for = canonical_unit(given.options["unit"].text_or(""));
    auto& point = measurement.point.emplace();
    point.unit =
        unit_of_point(asked_for, {given["nominal"].maybe_object<Quantity>(), &reference, &indication});
    indication = in_unit(state, indication, point.unit);
    reference = in_unit(state, reference, point.unit);
    point.indication = indication.value.value();
    point.reference = reference.value.value();
    read_point_settings(given, point);

    measurement.unit = given.options["unit"].text_or(point.unit == "degC" ? "K" : point.unit);
    const auto error_unit = canonical_unit(measurement.unit);
    const auto to_error = find_conversion(point.unit, error_unit);
    if (!to_error && !point.unit.empty())
        fail(Cause::refused, "the units do not match: '{}' and '{}'", point.unit, error_unit);
    const double factor = to_error ? to_error->factor : 1;

    if (const auto tolerance = given["tolerance"]; !tolerance) {
        context.report_slip(state,
                            "it has no tolerance, so it is not judged; if that is meant, write "
                            "tolerance = no_limit");
    } else if (!is_no_limit(tolerance)) {
        measurement.limits = read_tolerance(tolerance, point, error_unit);
    }
    if (is_overloaded(indication) || is_overloaded(reference)) return overload().value;

    const auto difference = subtract(state, indication, reference);
    auto error = in_unit(state, difference, error_unit).value + doubt_of_unused_sources(context, difference);
    // Between two plain numbers the resolution would be the whole budget, and far too small a one.
    if (point.resolution && !error.terms().empty())
        error = error + doubt_of_resolution(indication.value, *point.resolution) * factor;
    return without_rounding_noise(error,
                                  factor * std::max(std::abs(point.indication), std::abs(point.reference)));
}

int record_point(Context& context, Call& call) {
    auto& run = context.run();
    const auto first = call.next("the point's name, or its row");
    Measurement measurement{.name = first.is(LUA_TTABLE) ? first["name"].text() : first.text()};
    Run::Judging judging;
    try {
        const auto subject = context.name_slips_after(measurement.name);
        const PointOptions given{call.options(), first};
        measurement.note = given["note"].text_or("");
        read_judging_options(given.options, judging);
        judging.values = {read_point(context, given, measurement)};
    } catch (const Error& error) {
        // A point that was not judged cannot be caught away.
        fail(Cause::refused, "'{}': {}", measurement.name, error.what());
    }
    const auto verdict = run.measure(std::move(measurement), judging);
    if (const auto& decision = run.measurements().back().decision;
        verdict == Verdict::pass && decision && decision->ratio.value_or(1) < 1)
        context.log_once("At least one point passed with an uncertainty that is larger than its tolerance.",
                         true);
    return call.give(!is_bad(verdict));
}

int record_adjustment(Context& context, Call& call) {
    const auto what = call.next("what was done, or false");
    if (what.is(LUA_TBOOLEAN)) {
        context.run().note_adjustment(what.truth(), "");
    } else {
        context.run().note_adjustment(true, std::string(trim(what.text())));
    }
    return 0;
}

int give_condition(Context& context, Call& call) {
    auto& run = context.run();
    const auto& staged = run.header().staged_steps;
    for (const auto* places : {&staged.found, &staged.left}) {
        for (const auto place : *places) {
            if (place < run.step_place()) run.note_input({StepInput::Kind::results, std::to_string(place)});
        }
    }
    const auto word = [](Conformity conformity) -> std::optional<std::string> {
        if (conformity == Conformity::not_judged) return {};
        return conformity == Conformity::in ? "in" : "out";
    };
    const auto condition = run.condition();
    push_table(call.state(), "as_found", word(condition.as_found), "adjusted", condition.adjusted, "as_left",
               word(condition.as_left));
    return 1;
}

void open_point(Context& context) {
    const std::vector<Declaration> functions = {
        {"point(name: string|PointRow, options: { reference: number|quantity, indication: number|quantity, "
         "tolerance?: any, nominal?: number|quantity, unit?: string, group?: string, mode?: string, range?: "
         "number|quantity, frequency?: number|quantity, resolution?: number|quantity, source?: boolean, "
         "assumed?: boolean, specification?: string, note?: string, rule?: string, monte_carlo?: "
         "boolean|'decide' }): boolean",
         "Judges indication − reference against the [tolerance](laboratory.md#tolerances), as one row of the "
         "certificate's table, and returns false if it did not pass. A row of `points.load` in place of the "
         "name gives [the other options](laboratory.md#a-point) too.",
         with_context(context, record_point)},
        {"adjustment(what: string|boolean)",
         "Says for the certificate what was done to the unit [between as found and as "
         "left](laboratory.md#as-found-and-as-left), or with false that nothing was.",
         with_context(context, record_adjustment)},
        {"condition(): { as_found?: 'in'|'out', adjusted: boolean, as_left?: 'in'|'out' }",
         "Whether the steps so far have found and left the unit in tolerance or out of it.",
         with_context(context, give_condition)},
    };
    context.interpreter.define({"", section::points, functions});
}

const Registered<LibraryOpener> point_opener({"point", open_point});

}  // namespace
}  // namespace calstation::lua
