#include "station/metrology/curve.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/units.hpp"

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
    return shape(x, coefficients);
}

double Curve::slope(double x) const {
    static const auto probe = Influence::make({});
    const auto y = nominal(*this)({x, {{probe, 1}}});
    return covariance(y, {0, {{probe, 1}}});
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
    return roots[0] + (y - shape(roots[0], coefficients)) / slope(roots[0]);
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

std::vector<std::vector<double>> covariance_of(std::span<const Uncertain> values) {
    std::vector<std::vector<double>> matrix;
    if (std::ranges::any_of(values, [](const Uncertain& value) { return value.gap() != nullptr; }))
        return matrix;
    for (const auto& first : values) {
        auto& row = matrix.emplace_back();
        for (const auto& second : values) row.push_back(covariance(first, second));
    }
    return matrix;
}

Calibration to_calibration(const Curve& curve) {
    Calibration calibration{.model = curve.model,
                            .names = curve.names,
                            .coefficients = values_of(curve.coefficients),
                            .covariance = covariance_of(curve.coefficients),
                            .low = curve.low,
                            .high = curve.high,
                            .x_unit = curve.x_unit,
                            .y_unit = curve.y_unit};
    if (!std::ranges::all_of(calibration.coefficients, is_reading))
        fail(Cause::refused, "a coefficient of the calibration is not a finite number");
    // Plain numbers are not thereby exact.
    if (std::ranges::all_of(curve.coefficients, [](const Uncertain& each) { return each.terms().empty(); }))
        calibration.covariance.clear();
    // One figure must serve every use, so it is the least: over the range, or over the coefficients.
    auto uses = curve.coefficients;
    if (curve.shape)
        uses = {curve.shape(curve.low, uses), curve.shape((curve.low + curve.high) / 2, uses),
                curve.shape(curve.high, uses)};
    for (const auto& use : uses) calibration.dof = std::min(calibration.dof, use.dof());
    calibration.standards = mean_of(curve.coefficients).standards();
    return calibration;
}

Curve to_curve(const Calibration& calibration, const std::string& standard) {
    const auto count = calibration.coefficients.size();
    std::vector<std::vector<Uncertain::Term>> terms(count);
    Influence influence{standard, Influence::Shape::normal, calibration.dof, standard};
    if (calibration.covariance.empty()) {
        terms.assign(count, {{Influence::make({"the uncertainty of " + standard, Influence::Shape::unknown,
                                               INFINITY, standard}),
                              0}});
    }
    // Cholesky's method, always on the coefficient with the largest share of its variance left: the
    // matrix may be singular, as when one standard's error is all that moves the coefficients.
    auto left = calibration.covariance;
    for (std::size_t round = 0; round < left.size(); ++round) {
        const auto share = [&](std::size_t i) {
            return left[i][i] > 0 ? left[i][i] / calibration.covariance[i][i] : 0;
        };
        std::size_t pivot = 0;
        for (std::size_t i = 1; i < count; ++i) pivot = share(i) > share(pivot) ? i : pivot;
        if (share(pivot) < 1e-15) break;
        const auto made = Influence::make(influence);
        influence.estimate = made->estimate;
        const auto column = left[pivot];
        for (std::size_t i = 0; i < count; ++i) {
            terms[i].push_back({made, column[i] / std::sqrt(column[pivot])});
            for (std::size_t j = 0; j < count; ++j) left[i][j] -= column[i] * column[j] / column[pivot];
        }
    }
    Curve curve{calibration.model, shape_of(calibration.model), calibration.names,  {},      calibration.low,
                calibration.high,  calibration.x_unit,          calibration.y_unit, standard};
    for (std::size_t i = 0; i < count; ++i)
        curve.coefficients.emplace_back(calibration.coefficients[i], terms[i]);
    return curve;
}

}  // namespace calstation
