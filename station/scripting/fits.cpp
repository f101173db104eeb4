// The library `fit`, whose functions give a curve.

#include <functional>

#include "station/core/units.hpp"
#include "station/scripting/curves.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// Reads the points and the options that every fit takes, and gives the curve that `solve` finds.
int give_fit(Call& call, const std::function<Fit(const FitData& data, const Arg& options)>& solve) {
    auto x = read_quantities(call.next("x"));
    auto y = read_quantities(call.next("y"));
    const auto options = call.options();
    FitData data{std::move(x.values), std::move(y.values)};
    if (const auto weights = options["weights"]) data.weights = weights.numbers();
    x.unit = common_unit(x.unit, canonical_unit(options["x_unit"].text_or("")));
    y.unit = common_unit(y.unit, canonical_unit(options["y_unit"].text_or("")));

    Fit fit = solve(data, options);
    const bool is_thermistor = fit.curve.model == "beta" || fit.curve.model == "steinhart-hart";
    fit.curve.x_unit = common_unit(x.unit, is_thermistor ? "ohm" : "");
    fit.curve.y_unit = common_unit(y.unit, is_thermistor ? "degC" : "");
    const auto bytes = 256 * data.x.size();
    push_object(call.state(), CurveWithPoints{std::move(fit), std::move(data)}, bytes);
    return 1;
}

int give_polynomial_fit(Call& call) {
    return give_fit(call, [](const FitData& data, const Arg& options) {
        return fit_polynomial(data, options["degree"] ? options["degree"].whole(0, most_degree) : 1,
                              options["through_zero"].truth_or(false));
    });
}

int give_beta_fit(Call& call) {
    return give_fit(call, [](const FitData& data, const Arg&) { return fit_beta(data); });
}

int give_steinhart_hart_fit(Call& call) {
    return give_fit(call, [](const FitData& data, const Arg&) { return fit_steinhart_hart(data); });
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
         "boolean, weights?: number[], x_unit?: string, y_unit?: string }): curve",
         "A polynomial, solved in quadruple precision; a line unless the `degree` is given. The `weights` of "
         "any fit are relative, as 1/variance.",
         give_polynomial_fit},
        {"beta(ohms: (number|quantity)[], celsius: (number|quantity)[], options?: { weights?: number[], "
         "x_unit?: string, y_unit?: string }): curve",
         "A thermistor's beta model, by least squares in 1/T. The coefficients are beta in K, and R at 25 "
         "°C.",
         give_beta_fit},
        {"steinhart_hart(ohms: (number|quantity)[], celsius: (number|quantity)[], options?: { weights?: "
         "number[], x_unit?: string, y_unit?: string }): curve",
         "A thermistor's Steinhart-Hart model, by least squares in 1/T.", give_steinhart_hart_fit},
        {"model(model: function, x: (number|quantity)[], y: (number|quantity)[], options: { start: number[], "
         "weights?: number[], x_unit?: string, y_unit?: string }): curve",
         "Any `function(x, b)` of x and the list of coefficients, by Levenberg-Marquardt with exact "
         "derivatives. `start` is the first guess of `b`.",
         with_context(context, give_model_fit)},
    };
    context.interpreter.define({"fit", section::fits, functions});
}

const Registered<LibraryOpener> fits_opener({"fits", open_fits});

}  // namespace
}  // namespace calstation::lua
