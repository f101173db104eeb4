// The library `fit`, whose functions give a curve.

#include <functional>

#include "station/core/units.hpp"
#include "station/metrology/known_uncertainty.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/curves.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// The units that a model needs for x and y, if it does.
struct ModelUnits {
    std::string x;
    std::string y;
};
const ModelUnits thermistor_units = {"ohm", "degC"};

/// In the unit that the option names, and then converted to the model's.
Quantities read_coordinates(const Arg& list, const Arg& named, const std::string& needed) {
    auto all = read_quantities(list, named ? canonical_unit(named.text()) : needed);
    for (auto& value : all.values) value = in_unit(list.state(), all.like(value), needed).value;
    all.unit = needed.empty() ? all.like(0).shown_unit() : needed;
    return all;
}

/// Reads the points and the options that every fit takes, and gives the curve that `solve` finds.
int give_fit(Call& call, const std::function<Fit(const FitData& data, const Arg& options)>& solve,
             const ModelUnits& units = {}) {
    const auto x_list = call.next("x");
    const auto y_list = call.next("y");
    const auto options = call.options();
    auto x = read_coordinates(x_list, options["x_unit"], units.x);
    auto y = read_coordinates(y_list, options["y_unit"], units.y);
    FitData data{std::move(x.values), std::move(y.values)};

    const auto weights = options["weights"];
    if (weights.is(LUA_TSTRING)) {
        weights.choice({"uncertainty"});
    } else if (weights) {
        data.weights = weights.numbers();
    }
    const auto solve_with_options = [&](const FitData& points) {
        const int top = lua_gettop(call.state());
        auto found = solve(points, options);
        lua_settop(call.state(), top);
        return found;
    };
    Fit fit =
        weights.is(LUA_TSTRING) ? fit_by_uncertainty(data, solve_with_options) : solve_with_options(data);
    fit.curve.x_unit = x.unit;
    fit.curve.y_unit = y.unit;
    const auto bytes = 256 * data.x.size();
    push_object(call.state(), CurveWithPoints{std::move(fit), std::move(data), x.origin, y.origin}, bytes);
    return 1;
}

int give_polynomial_fit(Call& call) {
    return give_fit(call, [](const FitData& data, const Arg& options) {
        return fit_polynomial(data, options["degree"] ? options["degree"].whole(0, most_degree) : 1,
                              options["through_zero"].truth_or(false));
    });
}

int give_beta_fit(Call& call) {
    return give_fit(
        call, [](const FitData& data, const Arg&) { return fit_beta(data); }, thermistor_units);
}

int give_steinhart_hart_fit(Call& call) {
    return give_fit(
        call, [](const FitData& data, const Arg&) { return fit_steinhart_hart(data); }, thermistor_units);
}

int give_model_fit(Context& context, Call& call) {
    const auto shape = read_shape(context.interpreter, call.next("the model"));
    return give_fit(call, [&](const FitData& data, const Arg& options) {
        return fit_model(data, shape, options["start"].numbers());
    });
}

void open_fits(Context& context) {
    const std::vector<Declaration> functions = {
        {"poly(x: (number|quantity)[], y: (number|quantity)[], options?: { degree?: integer, through_zero?: "
         "boolean, weights?: number[]|'uncertainty', x_unit?: string, y_unit?: string }): curve",
         "A polynomial, solved in quadruple precision; a line unless the `degree` is given. The `weights` of "
         "any fit are relative, as 1/variance; `'uncertainty'` takes them [from the "
         "points](uncertainty.md#fits).",
         give_polynomial_fit},
        {"beta(ohms: (number|quantity)[], celsius: (number|quantity)[], options?: { weights?: "
         "number[]|'uncertainty', "
         "x_unit?: string, y_unit?: string }): curve",
         "A thermistor's beta model, by least squares in 1/T. The coefficients are beta in K, and R at 25 "
         "°C.",
         give_beta_fit},
        {"steinhart_hart(ohms: (number|quantity)[], celsius: (number|quantity)[], options?: { weights?: "
         "number[], x_unit?: string, y_unit?: string }): curve",
         "A thermistor's Steinhart-Hart model, by least squares in 1/T.", give_steinhart_hart_fit},
        {"model(model: function, x: (number|quantity)[], y: (number|quantity)[], options: { start: number[], "
         "weights?: number[]|'uncertainty', x_unit?: string, y_unit?: string }): curve",
         "Any `function(x, b)` of x and the list of coefficients, by Levenberg-Marquardt with exact "
         "derivatives. `start` is the first guess of `b`.",
         with_context(context, give_model_fit)},
    };
    context.interpreter.define({"fit", section::fits, functions});
}

const Registered<LibraryOpener> fits_opener({"fits", open_fits});

}  // namespace
}  // namespace calstation::lua
