#include "station/metrology/fit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/metrology/precise_solution.hpp"

namespace calstation {
namespace {

/// Returns the weights.
Vector check(const FitData& data, std::size_t coefficients) {
    const auto count = data.x.size();
    auto weights = data.weights.empty() ? Vector(count, 1) : data.weights;
    if (data.y.size() != count || weights.size() != count) {
        fail(Cause::input, "there are {} x, but {} y and {} weights", count, data.y.size(), weights.size());
    }
    if (count < coefficients)
        fail(Cause::input, "too few points: {} cannot determine {}", counted(count, "point"),
             counted(coefficients, "coefficient"));
    for (std::size_t i = 0; i < count; ++i) {
        if (!is_reading(data.x[i].value()) || !is_reading(data.y[i].value())) {
            fail(Cause::input, "point {} is ({}, {}), which is not a reading", i + 1, data.x[i].value(),
                 data.y[i].value());
        }
        if (!(weights[i] > 0 && std::isfinite(weights[i])))
            fail(Cause::input, "the weight of point {} is {}, but must be positive", i + 1, weights[i]);
    }
    return weights;
}

double scatter_of(const Vector& residuals, const Vector& weights, std::size_t dof) {
    double sum = 0;
    for (std::size_t i = 0; i < residuals.size(); ++i) sum += weights[i] * residuals[i] * residuals[i];
    return dof > 0 ? std::sqrt(sum / static_cast<double>(dof)) : NAN;
}

/// `misfits` are y - f(x) for each point, with the coefficients held exact.
std::vector<Uncertain> with_uncertainty(const Vector& values, const std::vector<Uncertain>& misfits,
                                        const Matrix& gains, const Matrix& factor, double scatter) {
    const auto dof = static_cast<double>(misfits.size() - values.size());
    std::map<const Influence*, int> uses;
    for (const auto& misfit : misfits) {
        for (const auto& term : misfit.terms()) ++uses[term.influence.get()];
    }
    std::vector<std::vector<Uncertain::Term>> terms(values.size());
    for (std::size_t i = 0; i < misfits.size(); ++i) {
        for (const auto& [influence, weight] : misfits[i].terms()) {
            const bool in_residuals = dof > 0 && std::isfinite(influence->dof) && uses[influence.get()] == 1;
            for (std::size_t j = 0; j < values.size(); ++j)
                terms[j].push_back({influence, in_residuals ? 0 : gains[i][j] * weight});
        }
    }
    Influence influence{"scatter about the fit", Influence::Shape::normal, dof};
    if (dof == 0) influence = {"the scatter of a fit with no point to spare", Influence::Shape::unknown};
    for (std::size_t column = 0; column < values.size() && (dof > 0 || uses.empty()); ++column) {
        const auto made = Influence::make(influence);
        influence.estimate = made->estimate;
        for (std::size_t j = 0; j < values.size(); ++j)
            terms[j].push_back({made, dof > 0 ? scatter * factor[j][column] : 0});
    }
    std::vector<Uncertain> coefficients;
    for (std::size_t j = 0; j < values.size(); ++j) coefficients.emplace_back(values[j], std::move(terms[j]));
    return coefficients;
}

Fit new_fit(const FitData& data, const std::string& model, std::size_t coefficients) {
    const auto [low, high] = std::ranges::minmax(values_of(data.x));
    return {.curve = {.model = model, .shape = shape_of(model), .low = low, .high = high},
            .dof = data.x.size() - coefficients};
}

Fit fit_powers(const FitData& data, const std::vector<std::size_t>& powers) {
    const auto weights = check(data, powers.size());
    const PreciseSolution solution(values_of(data.x), values_of(data.y), weights, powers);
    auto fit = new_fit(data, "poly", powers.size());
    fit.residuals = solution.residuals;
    fit.residual_sd = scatter_of(fit.residuals, weights, fit.dof);

    auto& coefficients = fit.curve.coefficients;
    coefficients.resize(powers.back() + 1);
    for (std::size_t j = 0; j < powers.size(); ++j) coefficients[powers[j]] = solution.coefficients[j];
    auto misfits = data.y;
    for (std::size_t i = 0; i < misfits.size(); ++i) {
        if (!data.x[i].terms().empty()) misfits[i] = misfits[i] - fit.curve.predict(data.x[i]);
    }
    const auto found =
        with_uncertainty(solution.coefficients, misfits, solution.gains, solution.factor, fit.residual_sd);
    for (std::size_t j = 0; j < powers.size(); ++j) coefficients[powers[j]] = found[j];
    return fit;
}

/// 1/T against powers of ln R. `convert` turns that polynomial's coefficients into the model's.
template <typename Convert>
Fit fit_thermistor(const FitData& data, const std::string& model, const std::vector<std::size_t>& powers,
                   std::vector<std::string> names, Convert convert) {
    const auto weights = check(data, powers.size());
    FitData transformed{.weights = data.weights};
    for (std::size_t i = 0; i < data.x.size(); ++i) {
        if (data.x[i].value() <= 0 || data.y[i].value() <= -ice_point || data.y[i].value() > 1500) {
            fail(Cause::input,
                 "point {} would be {} ohm at {} °C; x must be the resistance and y the temperature", i + 1,
                 data.x[i].value(), data.y[i].value());
        }
        transformed.x.push_back(log(data.x[i]));
        transformed.y.push_back(1 / (data.y[i] + ice_point));
    }
    auto fit = new_fit(data, model, powers.size());
    fit.curve.coefficients = convert(fit_powers(transformed, powers).curve.coefficients);
    fit.curve.names = std::move(names);
    const auto values = values_of(fit.curve.coefficients);
    if (!std::ranges::all_of(values, is_reading))
        fail(Cause::input, "the temperature does not change with the resistance");
    const std::vector<Uncertain> exact(values.begin(), values.end());
    for (std::size_t i = 0; i < data.x.size(); ++i)
        fit.residuals.push_back(data.y[i].value() - fit.curve.shape(data.x[i].value(), exact).value());
    fit.residual_sd = scatter_of(fit.residuals, weights, fit.dof);
    return fit;
}

}  // namespace

Fit fit_polynomial(const FitData& data, std::size_t degree, bool through_zero) {
    if (through_zero && degree == 0) fail(Cause::input, "a constant through zero leaves nothing to fit");
    std::vector<std::size_t> powers(through_zero ? degree : degree + 1);
    std::iota(powers.begin(), powers.end(), through_zero ? 1 : 0);
    auto fit = fit_powers(data, powers);
    for (std::size_t power = 0; power <= degree; ++power)
        fit.curve.names.push_back(fmt::format("c{}", power));
    return fit;
}

Fit fit_beta(const FitData& data) {
    return fit_thermistor(data, "beta", {0, 1}, {"beta", "r25"}, [](const auto& c) {
        return std::vector{1 / c[1], exp((1 / (ice_point + 25) - c[0]) / c[1])};
    });
}

Fit fit_steinhart_hart(const FitData& data) {
    return fit_thermistor(data, "steinhart-hart", {0, 1, 3}, {"A", "B", "C"}, [](const auto& c) {
        return std::vector{c[0], c[1], c[3]};
    });
}

Fit fit_model(const FitData& data, const Shape& shape, const std::vector<double>& start) {
    if (start.empty()) fail(Cause::input, "the model needs a starting value for each coefficient");
    const auto weights = check(data, start.size());
    const auto count = weights.size();

    // Each coefficient gets an influence of its own, whose weight in the result is the exact derivative.
    std::vector<Uncertain> probes;
    for (std::size_t j = 0; j < start.size(); ++j) probes.push_back({0, {{Influence::make({}), 1}}});
    const Residuals residuals = [&](const Vector& at, Vector& values, Matrix& jacobian) {
        auto coefficients = probes;
        for (std::size_t j = 0; j < at.size(); ++j) coefficients[j] = probes[j] + at[j];
        values.resize(count);
        jacobian.assign(count, Vector(at.size()));
        for (std::size_t i = 0; i < count; ++i) {
            const auto y = shape(data.x[i].value(), coefficients);
            values[i] = std::sqrt(weights[i]) * (y.value() - data.y[i].value());
            for (std::size_t j = 0; j < at.size(); ++j)
                jacobian[i][j] = std::sqrt(weights[i]) * covariance(y, probes[j]);
        }
    };
    const auto found = minimise(residuals, start, scatter_of(values_of(data.y), weights, 1));
    Vector ignored;
    Matrix jacobian;
    residuals(found, ignored, jacobian);
    const Design design(jacobian);

    auto fit = new_fit(data, "custom", start.size());
    fit.curve.shape = shape;
    const std::vector<Uncertain> exact(found.begin(), found.end());
    std::vector<Uncertain> misfits;
    Matrix gains;
    for (std::size_t i = 0; i < count; ++i) {
        fit.residuals.push_back(misfits.emplace_back(data.y[i] - shape(data.x[i], exact)).value());
        for (double& gain : gains.emplace_back(design.solve_normal(jacobian[i])))
            gain *= std::sqrt(weights[i]);
    }
    fit.residual_sd = scatter_of(fit.residuals, weights, fit.dof);
    fit.curve.coefficients = with_uncertainty(found, misfits, gains, design.factor(), fit.residual_sd);
    for (std::size_t j = 1; j <= start.size(); ++j) fit.curve.names.push_back(fmt::format("b{}", j));
    return fit;
}

}  // namespace calstation
