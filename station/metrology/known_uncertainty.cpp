#include "station/metrology/known_uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "station/core/error.hpp"

namespace calstation {
namespace {

/// The errors of x and of y that each point shares with no other.
FitData own_errors_of(const FitData& data) {
    std::map<const Influence*, std::set<std::size_t>> points;
    for (const auto* list : {&data.x, &data.y}) {
        for (std::size_t i = 0; i < list->size(); ++i) {
            for (const auto& term : (*list)[i].terms()) points[term.influence.get()].insert(i);
        }
    }
    auto own = data;
    for (auto* list : {&own.x, &own.y}) {
        for (auto& value : *list) {
            auto terms = value.terms();
            std::erase_if(terms, [&](const Uncertain::Term& term) {
                return term.influence->spread_of != 0 || points[term.influence.get()].size() > 1;
            });
            value = Uncertain(0, terms);
        }
    }
    return own;
}

}  // namespace

Fit fit_by_uncertainty(const FitData& data, const std::function<Fit(const FitData&)>& solve) {
    auto fit = solve(data);
    const double low = fit.curve.low;
    const double high = fit.curve.high;
    const auto own = own_errors_of(data);

    // Each round slides the points along the curve to where they most likely belong (Gauss and Newton).
    auto moved = data;
    moved.weights.assign(data.x.size(), 0);
    moved.is_uncertainty_known = true;
    for (int round = 0; round < 200; ++round) {
        double change = 0;
        for (std::size_t i = 0; i < data.x.size(); ++i) {
            const double place = moved.x[i].value();
            const double slope = fit.curve.slope(place);
            const auto misfit = own.y[i] - own.x[i] * slope;
            const double variance = shared_variance(misfit, misfit);
            if (!(variance > 0))
                fail(Cause::input, "point {} has no uncertainty of its own, so it cannot be weighted by that",
                     i + 1);
            const double residual =
                data.y[i].value() - fit.curve.predict(place).value() - slope * (data.x[i].value() - place);
            const double shift = -shared_variance(own.x[i], misfit) * residual / variance;
            moved.x[i] = data.x[i] + shift;
            moved.y[i] = data.y[i] + slope * shift;
            change = std::max({change, std::abs(slope * (moved.x[i].value() - place)) / std::sqrt(variance),
                               std::abs(moved.weights[i] * variance - 1)});
            moved.weights[i] = 1 / variance;
        }
        fit = solve(moved);
        fit.curve.low = low;
        fit.curve.high = high;
        if (change < 1e-6) return fit;
    }
    fail(Cause::input, "the fit does not converge; the uncertainties of x are too large for this model");
}

}  // namespace calstation
