#include "station/metrology/fit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/metrology/precise_solution.hpp"
#include "station/metrology/risk.hpp"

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

/// Points scatter by what each depends on alone, so that is in the residuals too, and counts once. Scales it
/// down in `misfits` to what they do not show, and returns the scatter that they do: 0 if the stated
/// uncertainties explain it.
double count_scatter_once(std::vector<Uncertain>& misfits, const Vector& weights, double scatter, double dof,
                          bool is_uncertainty_known) {
    std::map<const Influence*, int> uses;
    for (const auto& misfit : misfits) {
        for (const auto& term : misfit.terms()) ++uses[term.influence.get()];
    }
    const auto is_own = [&](const Influence& influence, Influence::Origin origin) {
        return uses[&influence] == 1 && influence.spread_of == 0 && influence.origin == origin;
    };
    const auto is_expected = [&](const Influence& influence) {
        return is_own(influence, is_uncertainty_known ? influence.origin : Influence::Origin::stated);
    };
    Vector expected(misfits.size());  // variances, at unit weight
    for (std::size_t i = 0; i < misfits.size(); ++i) {
        for (const auto& [influence, weight] : misfits[i].terms())
            expected[i] += is_expected(*influence) ? weights[i] * weight * weight : 0;
    }
    const double mean =
        std::accumulate(expected.begin(), expected.end(), 0.0) / static_cast<double>(misfits.size());
    const double allowed = is_uncertainty_known ? most_chi_squared(dof) / dof : 1;
    if (scatter * scatter <= allowed * mean && mean > 0) return 0;

    for (std::size_t i = 0; i < misfits.size(); ++i) {
        const double kept =
            expected[i] > scatter * scatter ? std::sqrt(1 - scatter * scatter / expected[i]) : 0;
        auto terms = misfits[i].terms();
        for (auto& [influence, weight] : terms) {
            if (is_expected(*influence)) {
                weight *= kept;
            } else if (is_own(*influence, Influence::Origin::scatter)) {
                weight = 0;
            }
        }
        misfits[i] = Uncertain(misfits[i].value(), terms);
    }
    return scatter;
}

/// What a least-squares solution says of how its coefficients depend on the points.
struct Solution {
    const Vector& coefficients;
    const Matrix& gains;   ///< of each coefficient, by each point
    const Matrix& factor;  ///< of the covariance, at unit scatter
    double scatter;
};

/// `misfits` are y - f(x) for each point, with the coefficients held exact.
std::vector<Uncertain> with_uncertainty(const Solution& solution, std::vector<Uncertain> misfits,
                                        const Vector& weights, bool is_uncertainty_known) {
    const auto count = solution.coefficients.size();
    const auto dof = static_cast<double>(misfits.size() - count);
    const bool are_exact =
        std::ranges::all_of(misfits, [](const Uncertain& each) { return each.terms().empty(); });
    const double scatter =
        dof > 0 ? count_scatter_once(misfits, weights, solution.scatter, dof, is_uncertainty_known) : 0;
    std::vector<std::vector<Uncertain::Term>> terms(count);
    for (std::size_t i = 0; i < misfits.size(); ++i) {
        for (const auto& [influence, weight] : misfits[i].terms()) {
            for (std::size_t j = 0; j < count; ++j)
                terms[j].push_back({influence, solution.gains[i][j] * weight});
        }
    }
    Influence influence{.name = "scatter about the fit", .dof = dof, .origin = Influence::Origin::scatter};
    if (dof == 0) influence = {"the scatter of a fit with no point to spare", Influence::Shape::unknown};
    for (std::size_t column = 0; column < count && (dof > 0 || are_exact); ++column) {
        const auto made = Influence::make(influence);
        influence.estimate = made->estimate;
        for (std::size_t j = 0; j < count; ++j)
            terms[j].push_back({made, scatter * solution.factor[j][column]});
    }
    std::vector<Uncertain> coefficients;
    coefficients.reserve(count);
    for (std::size_t j = 0; j < count; ++j)
        coefficients.emplace_back(solution.coefficients[j], std::move(terms[j]));
    return coefficients;
}

/// Once the residuals are known.
void note_scatter(Fit& fit, const Vector& weights) {
    fit.residual_sd = scatter_of(fit.residuals, weights, fit.dof);
    if (fit.dof == 0) return;
    fit.curve.scatter = {scatter_of(fit.residuals, Vector(weights.size(), 1), fit.dof),
                         static_cast<double>(fit.dof)};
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
    note_scatter(fit, weights);

    auto& coefficients = fit.curve.coefficients;
    coefficients.resize(powers.back() + 1);
    for (std::size_t j = 0; j < powers.size(); ++j) coefficients[powers[j]] = solution.coefficients[j];
    auto misfits = data.y;
    for (std::size_t i = 0; i < misfits.size(); ++i) {
        if (!data.x[i].terms().empty()) misfits[i] = misfits[i] - fit.curve.predict(data.x[i]);
    }
    const auto found =
        with_uncertainty({solution.coefficients, solution.gains, solution.factor, fit.residual_sd}, misfits,
                         weights, data.is_uncertainty_known);
    for (std::size_t j = 0; j < powers.size(); ++j) coefficients[powers[j]] = found[j];
    return fit;
}

/// 1/T against powers of ln R. `convert` turns that polynomial's coefficients into the model's.
template <typename Convert>
Fit fit_thermistor(const FitData& data, const std::string& model, const std::vector<std::size_t>& powers,
                   std::vector<std::string> names, Convert convert) {
    const auto weights = check(data, powers.size());
    FitData transformed{.weights = data.weights, .is_uncertainty_known = data.is_uncertainty_known};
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
    note_scatter(fit, weights);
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
                jacobian[i][j] = std::sqrt(weights[i]) * shared_variance(y, probes[j]);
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
    note_scatter(fit, weights);
    fit.curve.coefficients = with_uncertainty({found, gains, design.factor(), fit.residual_sd}, misfits,
                                              weights, data.is_uncertainty_known);
    for (std::size_t j = 1; j <= start.size(); ++j) fit.curve.names.push_back(fmt::format("b{}", j));
    return fit;
}

}  // namespace calstation
