#include "station/metrology/curve.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/units.hpp"
#include "station/metrology/budget.hpp"
#include "station/metrology/correlation.hpp"
#include "station/metrology/spread_error.hpp"

namespace calstation {
namespace {

constexpr int grid_steps = 400;

/// The curve with exact coefficients, which is quicker to evaluate.
std::function<Uncertain(const Uncertain&)> nominal(const Curve& curve) {
    const auto values = values_of(curve.coefficients);
    if (!curve.shape)
        fail(Cause::script, "'{}' has no formula here; give its model, or use its coefficients", curve.model);
    return [&curve, exact = std::vector<Uncertain>(values.begin(), values.end())](const Uncertain& x) {
        return curve.shape(x, exact);
    };
}

std::vector<double> roots_between(const std::function<double(double)>& function, double low, double high) {
    std::vector<double> roots;
    double from = low;
    double before = function(low);
    if (before == 0) roots.push_back(low);
    for (int step = 1; step <= grid_steps; ++step) {
        const double to = std::lerp(low, high, static_cast<double>(step) / grid_steps);
        const double after = function(to);
        if (after == 0) roots.push_back(to);
        if (before * after < 0) {
            std::uintmax_t iterations = 200;
            const double root =
                boost::math::tools::toms748_solve(function, from, to, before, after,
                                                  boost::math::tools::eps_tolerance<double>(), iterations)
                    .first;
            if (std::abs(function(root)) <= std::max(std::abs(before), std::abs(after)))
                roots.push_back(root);  // else a pole
        }
        from = to;
        before = after;
    }
    return roots;
}

/// The curve at the ends and the middle of its range, or else its coefficients.
std::vector<Uncertain> typical_uses(const Curve& curve) {
    if (!curve.shape) return curve.coefficients;
    return {curve.shape(curve.low, curve.coefficients),
            curve.shape((curve.low + curve.high) / 2, curve.coefficients),
            curve.shape(curve.high, curve.coefficients)};
}

/// Noise is new at each reading, but hysteresis and lack of fit may come again, so it counts as whichever is
/// worse.
std::function<Uncertain()> scatter_in_use(const Calibration& calibration, const std::string& standard) {
    if (!calibration.scatter) return [] { return Uncertain(); };
    Influence model{.name = "the scatter of one reading by " + standard,
                    .dof = calibration.scatter->dof,
                    .standard = standard,
                    .spread_of = Influence::make({})->id,
                    .spread = Influence::Spread::offset};
    const auto recurring = Influence::make(model);
    model.estimate = recurring->estimate;
    model.spread = Influence::Spread::varying;
    return [model, recurring, size = calibration.scatter->standard] {
        return Uncertain(0, {{recurring, size}, {Influence::make(model), size}});
    };
}

std::function<Uncertain(double)> drift_in_use(const Calibration& calibration, const std::string& standard) {
    if (!calibration.drift) return [](double) { return Uncertain(); };
    const double divisor = Influence::divisor(Influence::Shape::rectangular);
    const SpreadError::Size size{calibration.drift->percent / 100 / divisor,
                                 calibration.drift->offset / divisor};
    const auto error = std::make_shared<SpreadError>(
        Influence{"the drift of " + standard, Influence::Shape::rectangular, INFINITY, standard});
    return [error, size](double y) { return std::isfinite(y) ? error->at(y, size, {}) : Uncertain(); };
}

}  // namespace

Shape shape_of(std::string_view model) {
    using Coefficients = std::span<const Uncertain>;
    if (model == "poly") {
        return [](const Uncertain& x, Coefficients b) {
            Uncertain sum = b.back();
            for (auto power = b.size() - 1; power-- > 0;) sum = sum * x + b[power];
            return sum;
        };
    }
    if (model == "beta") {
        return [](const Uncertain& ohms, Coefficients b) {
            return 1 / (1 / (ice_point + 25) + log(ohms / b[1]) / b[0]) - ice_point;
        };
    }
    if (model == "steinhart-hart") {
        return [](const Uncertain& ohms, Coefficients b) {
            return 1 / (b[0] + b[1] * log(ohms) + b[2] * pow(log(ohms), 3)) - ice_point;
        };
    }
    return {};
}

void Curve::check_range(double x) const {
    if (guarded_as.empty() || (x >= low && x <= high)) return;
    fail(Cause::refused, "{} holds from {} to {}, and cannot be used at {}", guarded_as,
         format_number(low, 9), with_unit(format_number(high, 9), x_unit), format_number(x, 9));
}

Uncertain Curve::predict(const Uncertain& x) const {
    check_range(x.value());
    nominal(*this);  // refuses a curve with no formula
    const auto y = shape(x, coefficients);
    return error_in_use ? y + error_in_use(y.value()) : y;
}

double Curve::slope(double x) const {
    static const auto probe = Influence::make({});
    const auto y = nominal(*this)({x, {{probe, 1}}});
    return shared_variance(y, {0, {{probe, 1}}});
}

Uncertain Curve::invert(const Uncertain& y) const {
    const auto function = [&y, exact = nominal(*this)](double x) { return exact(x).value() - y.value(); };
    auto roots = roots_between(function, low, high);
    for (const double reach : {0.1, 1.0, 10.0}) {
        if (roots.empty() && guarded_as.empty())
            roots = roots_between(function, low - reach * (high - low), high + reach * (high - low));
    }
    if (roots.size() != 1) {
        fail(guarded_as.empty() ? Cause::script : Cause::refused,
             "{} gives {} at {} x {} its range, {} to {}", guarded_as.empty() ? "the fit" : guarded_as,
             with_unit(format_number(y.value()), y_unit), roots.empty() ? "no" : "more than one",
             guarded_as.empty() ? "in or near" : "in", format_number(low),
             with_unit(format_number(high), x_unit));
    }
    // One step of Newton's method from the root leaves its value, and gives it the right dependences.
    return roots[0] + (y - predict(roots[0])) / slope(roots[0]);
}

bool Curve::is_monotonic() const {
    int rising = 0;
    int falling = 0;
    for (int step = 0; step <= grid_steps; ++step) {
        const double here = slope(std::lerp(low, high, static_cast<double>(step) / grid_steps));
        rising += here > 0 ? 1 : 0;
        falling += here < 0 ? 1 : 0;
    }
    return std::max(rising, falling) > grid_steps;
}

std::vector<std::vector<double>> covariance_of(const Curve& curve) {
    return covariance_matrix(curve.coefficients, typical_uses(curve));
}

Calibration to_calibration(const Curve& curve) {
    Calibration calibration{.model = curve.model,
                            .names = curve.names,
                            .coefficients = values_of(curve.coefficients),
                            .covariance = covariance_of(curve),
                            .low = curve.low,
                            .high = curve.high,
                            .x_unit = curve.x_unit,
                            .y_unit = curve.y_unit,
                            .scatter = curve.scatter};
    if (!std::ranges::all_of(calibration.coefficients, is_reading))
        fail(Cause::refused, "a coefficient of the calibration is not a finite number");
    // Plain numbers are not thereby exact.
    if (std::ranges::all_of(curve.coefficients, [](const Uncertain& each) { return each.terms().empty(); }))
        calibration.covariance.clear();
    // One figure must serve every use, so it is the least.
    for (const auto& use : typical_uses(curve))
        calibration.dof = std::min(calibration.dof, effective_dof(use));
    calibration.standards = mean_of(curve.coefficients).standards();
    return calibration;
}

Curve to_curve(const Calibration& calibration, const std::string& standard) {
    Curve curve{
        calibration.model, shape_of(calibration.model), calibration.names,  {},       calibration.low,
        calibration.high,  calibration.x_unit,          calibration.y_unit, standard, calibration.scatter};
    if (calibration.covariance.empty()) {
        const auto gap = Influence::make(
            {"the uncertainty of " + standard, Influence::Shape::unknown, INFINITY, standard});
        for (const double value : calibration.coefficients) curve.coefficients.push_back({value, {{gap, 0}}});
    } else {
        curve.coefficients = with_covariance(calibration.coefficients, calibration.covariance,
                                             {standard, Influence::Shape::normal, calibration.dof, standard});
    }
    const auto drift = drift_in_use(calibration, standard);
    if (calibration.model == "values") {
        for (auto& value : curve.coefficients) value = value + drift(value.value());
    }
    curve.error_in_use = [drift, scatter = scatter_in_use(calibration, standard)](double y) {
        return drift(y) + scatter();
    };
    return curve;
}

}  // namespace calstation
