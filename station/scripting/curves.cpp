#include "station/scripting/curves.hpp"

#include <cmath>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/metrology/budget.hpp"
#include "station/metrology/fit_plot.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/plain_readings.hpp"

namespace calstation::lua {

namespace {

const std::vector<Field> curve_fields = {
    {"coefficients: quantity[]", "With their uncertainties. A polynomial's constant comes first."},
    {"standard_errors: number[]", "The standard uncertainty of each coefficient."},
    {"covariance: number[][]", "The covariance matrix of the coefficients."},
    {"names: string[]", "The name of each coefficient."},
    {"model: string", "The name of its model, such as `poly`."},
    {"range: number[]", "The lowest and the highest x for which it holds."},
    {"residuals: number[]", "The y of each point, less the curve."},
    {"residual_sd: number", "The standard deviation of the residuals; NaN if no point is spare."},
    {"dof: integer", "The degrees of freedom of the fit."},
};

const CurveWithPoints& this_curve(Call& call) {
    return call.next("the curve (call its methods with a colon)").object<CurveWithPoints>();
}

Uncertain next_curve_argument(Call& call, const char* name, const std::string& unit) {
    const auto argument = call.next(name);
    auto given = in_unit(call.state(), read_quantity(argument), unit);
    if (argument.is(LUA_TNUMBER)) given.value = plain_reading_in(call.state(), given.value.value(), unit);
    if (!is_reading(given.value.value()))
        fail(Cause::refused, "{} is {}, which is not a reading", name, given.value.value());
    return given.value;
}

int curve_predict(Call& call) {
    const auto& held = this_curve(call);
    const auto& curve = held.fit.curve;
    return call.give(
        Quantity{curve.predict(next_curve_argument(call, "x", curve.x_unit)), curve.y_unit, held.y_origin});
}

int curve_invert(Call& call) {
    const auto& held = this_curve(call);
    const auto& curve = held.fit.curve;
    return call.give(
        Quantity{curve.invert(next_curve_argument(call, "y", curve.y_unit)), curve.x_unit, held.x_origin});
}

/// The coefficient of x^power in a polynomial has no unit, so that scripts may name it. It remembers the one
/// that it is in, so that a wrong name is noticed.
Quantity in_unit_of_coefficient(const Uncertain& value, const Curve& curve, std::size_t power) {
    if (curve.model != "poly" || power > 1) return {value};
    return {
        .value = value,
        .scaling = {power == 0 ? curve.y_unit : derive_unit(curve.y_unit, curve.x_unit, -1).value_or("")}};
}

/// For a polynomial it carries the uncertainty of the coefficients.
int curve_slope(Call& call) {
    const auto& curve = this_curve(call).fit.curve;
    const auto x = next_curve_argument(call, "x", curve.x_unit);
    curve.check_range(x.value());
    if (curve.model != "poly") return call.give(curve.slope(x.value()));
    Uncertain sum;
    for (auto power = curve.coefficients.size(); power-- > 1;)
        sum = sum * x + curve.coefficients[power] * static_cast<double>(power);
    return call.give(in_unit_of_coefficient(sum, curve, 1));
}

int curve_exact(Call& call) {
    auto copy = this_curve(call);
    for (auto& coefficient : copy.fit.curve.coefficients) coefficient = coefficient.value();
    copy.fit.curve.error_in_use = nullptr;
    push_object(call.state(), std::move(copy));
    return 1;
}

int curve_plot(Call& call) {
    const auto& held = this_curve(call);
    const auto x_label = call.next("the label of x").text_or("x");
    if (held.data.x.empty()) fail(Cause::script, "a stored calibration has no points to plot");
    return call.give(fit_plot(held.fit, held.data, x_label, call.next("the label of y").text_or("y")));
}

int curve_is_monotonic(Call& call) {
    return call.give(this_curve(call).fit.curve.is_monotonic());
}

int curve_field(Call& call) {
    const auto& [curve, residuals, residual_sd, dof] = this_curve(call).fit;
    const auto key = call.next("the field").text();
    std::vector<Quantity> coefficients;
    std::vector<double> errors;
    if (key == "coefficients" || key == "standard_errors") {
        for (const auto& each : curve.coefficients) {
            coefficients.push_back(in_unit_of_coefficient(each, curve, coefficients.size()));
            errors.push_back(standard_uncertainty(each));
        }
        return key == "coefficients" ? call.give(coefficients) : call.give(errors);
    }
    if (key == "covariance") return call.give(covariance_of(curve));
    if (key == "names") return call.give(curve.names);
    if (key == "model") return call.give(curve.model);
    if (key == "range") return call.give(std::vector{curve.low, curve.high});
    if (key == "residuals") return call.give(residuals);
    if (key == "residual_sd") return call.give(residual_sd);
    if (key == "dof") return call.give(static_cast<long>(dof));
    return give_method(call, type_name<CurveWithPoints>, key, curve_fields);
}

void open_curves(Context& context) {
    const std::vector<Declaration> methods = {
        {"predict(x: number|quantity): quantity", "The y at that x; `curve(x)` is the same.", curve_predict},
        {"invert(y: number|quantity): quantity",
         "The x that gives y. It is an error if there is none, or more than one.", curve_invert},
        {"slope(x: number|quantity): quantity|number",
         "The derivative at x: a quantity for a polynomial, and a plain number for any other model.",
         curve_slope},
        {"is_monotonic(): boolean", "Whether it only rises, or only falls, over its range.",
         curve_is_monotonic},
        {"exact(): curve",
         "The curve as a unit's firmware will use it, with plain coefficients. Verify with that.",
         curve_exact},
        {"plot(x_label?: string, y_label?: string): Plot",
         "A plot of the fit and its points. A stored calibration has none to plot.", curve_plot},
    };
    context.interpreter.define_type<CurveWithPoints>({
        .name = type_name<CurveWithPoints>,
        .help = "A model with its coefficients, from a [fit](uncertainty.md#fits) or a stored calibration.",
        .fields = curve_fields,
        .methods = methods,
        .metamethods = {{"__index", curve_field}, {"__call", curve_predict}},
    });
}

const Registered<LibraryOpener> curves_opener({"curves", open_curves});

}  // namespace

Shape read_shape(Interpreter& interpreter, const Arg& function) {
    if (!function.is(LUA_TFUNCTION)) function.wrong_type("a function of x and the list of coefficients");
    function.push();
    return [&interpreter, reference = luaL_ref(function.state(), LUA_REGISTRYINDEX)](
               const Uncertain& x, std::span<const Uncertain> coefficients) {
        lua_State* state = interpreter.state();
        luaL_checkstack(state, 16, nullptr);
        std::vector<Quantity> list;
        for (const auto& each : coefficients) list.push_back({each});
        lua_rawgeti(state, LUA_REGISTRYINDEX, reference);
        x.terms().empty() ? push(state, x.value()) : push(state, Quantity{x});
        push(state, list);
        interpreter.call(2, 1);
        auto y = read_quantity({state, -1, "what the model returns"}).value;
        lua_pop(state, 1);
        return y;
    };
}

}  // namespace calstation::lua
