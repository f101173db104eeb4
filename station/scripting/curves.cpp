#include "station/scripting/curves.hpp"

#include <cmath>

#include "station/core/units.hpp"
#include "station/metrology/fit_plot.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation::lua {

namespace {

const Fitted& self(Call& call) {
    return call.next("the curve (call its methods with a colon)").object<Fitted>();
}

/// `solve` gets the data and the options, of which `own` are its to read.
template <typename Solve>
int fit_with(Call& call, std::vector<std::string> own, Solve solve) {
    auto x = read_quantities(call.next("x"));
    auto y = read_quantities(call.next("y"));
    own.insert(own.end(), {"weights", "x_unit", "y_unit"});
    const auto options = call.options(own);
    FitData data{std::move(x.values), std::move(y.values)};
    if (const auto weights = options["weights"]) data.weights = weights.numbers();
    x.unit = common_unit(x.unit, canonical_unit(options["x_unit"].text_or("")));
    y.unit = common_unit(y.unit, canonical_unit(options["y_unit"].text_or("")));

    Fit fit = solve(data, options);
    const bool is_thermistor = fit.curve.model == "beta" || fit.curve.model == "steinhart-hart";
    fit.curve.x_unit = common_unit(x.unit, is_thermistor ? "ohm" : "");
    fit.curve.y_unit = common_unit(y.unit, is_thermistor ? "degC" : "");
    const auto bytes = 256 * data.x.size();
    push_object(call.state(), Fitted{std::move(fit), std::move(data)}, bytes);
    return 1;
}

int polynomial(Call& call) {
    return fit_with(call, {"degree", "through_zero"}, [](const FitData& data, const Arg& options) {
        return fit_polynomial(data, options["degree"] ? options["degree"].whole(0, most_degree) : 1,
                              options["through_zero"].truth_or(false));
    });
}

Function thermistor(Fit (*solve)(const FitData&)) {
    return [solve](Call& call) {
        return fit_with(call, {}, [solve](const FitData& data, const Arg&) { return solve(data); });
    };
}

int model(Interpreter& interpreter, Call& call) {
    const auto shape = read_shape(interpreter, call.next("the model"));
    return fit_with(call, {"start"}, [&](const FitData& data, const Arg& options) {
        return fit_model(data, shape, options["start"].numbers());
    });
}

Uncertain argument(Call& call, const char* name, const std::string& unit) {
    const auto given = read_quantity(call.next(name));
    common_unit(given.unit, unit);
    if (!is_reading(given.value.value()))
        fail(Cause::refused, "{} is {}, which is not a reading", name, given.value.value());
    return given.value;
}

int predict(Call& call) {
    const auto& curve = self(call).fit.curve;
    return call.give(Quantity{curve.predict(argument(call, "x", curve.x_unit)), curve.y_unit});
}

int invert(Call& call) {
    const auto& curve = self(call).fit.curve;
    return call.give(Quantity{curve.invert(argument(call, "y", curve.y_unit)), curve.x_unit});
}

/// For a polynomial it carries the uncertainty of the coefficients.
int slope(Call& call) {
    const auto& curve = self(call).fit.curve;
    const auto x = argument(call, "x", curve.x_unit);
    curve.check_range(x.value());
    if (curve.model != "poly") return call.give(curve.slope(x.value()));
    Uncertain sum;
    for (auto power = curve.coefficients.size(); power-- > 1;)
        sum = sum * x + curve.coefficients[power] * static_cast<double>(power);
    return call.give(Quantity{sum});
}

/// As the unit's firmware will use it: with its coefficients as plain numbers.
int exact(Call& call) {
    auto copy = self(call);
    for (auto& coefficient : copy.fit.curve.coefficients) coefficient = coefficient.value();
    push_object(call.state(), std::move(copy));
    return 1;
}

int plot(Call& call) {
    const auto& [fit, data] = self(call);
    const auto x_label = call.next("the label of x").text_or("x");
    if (data.x.empty()) fail(Cause::script, "a stored calibration has no points to plot");
    return call.give(fit_plot(fit, data, x_label, call.next("the label of y").text_or("y")));
}

int field(Call& call) {
    const auto& [curve, residuals, residual_sd, dof] = self(call).fit;
    const auto key = call.next("the field").text();
    std::vector<Quantity> coefficients;
    std::vector<double> errors;
    if (key == "coefficients" || key == "standard_errors") {
        for (const auto& each : curve.coefficients) {
            coefficients.push_back({each});
            errors.push_back(each.standard_uncertainty());
        }
        return key == "coefficients" ? call.give(coefficients) : call.give(errors);
    }
    if (key == "covariance") return call.give(covariance_of(curve.coefficients));
    if (key == "names") return call.give(curve.names);
    if (key == "model") return call.give(curve.model);
    if (key == "range") return call.give(std::vector{curve.low, curve.high});
    if (key == "residuals") return call.give(residuals);
    if (key == "residual_sd") return call.give(residual_sd);
    if (key == "dof") return call.give(static_cast<long>(dof));
    return give_method(call, type_name<Fitted>, key,
                       {"coefficients", "standard_errors", "covariance", "names", "model", "range",
                        "residuals", "residual_sd", "dof"});
}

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

void open_curves(Interpreter& interpreter) {
    interpreter.define("fit", {{"poly", polynomial},
                               {"beta", thermistor(fit_beta)},
                               {"steinhart_hart", thermistor(fit_steinhart_hart)},
                               {"model", [&](Call& call) { return model(interpreter, call); }}});
    interpreter.define_type<Fitted>(
        {{"__index", field},
         {"__call", predict},
         {"predict", predict},
         {"invert", invert},
         {"slope", slope},
         {"exact", exact},
         {"plot", plot},
         {"is_monotonic", [](Call& call) { return call.give(self(call).fit.curve.is_monotonic()); }}});
}

}  // namespace calstation::lua
