#include "station/metrology/correlation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/metrology/budget.hpp"

namespace calstation {
namespace {

void check_coefficients(const Matrix& coefficients, std::size_t count) {
    const auto is_full = [count](const Vector& row) { return row.size() == count; };
    if (coefficients.size() != count || !std::ranges::all_of(coefficients, is_full))
        fail(Cause::script, "for {0} values the matrix needs {0} rows of {0} coefficients", count);
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t j = 0; j < count; ++j) {
            const double each = coefficients[i][j];
            if (!(std::abs(each) <= 1) || each != coefficients[j][i] || (i == j && each != 1))
                fail(Cause::script,
                     "coefficients of correlation lie from -1 to 1, in a symmetric matrix with 1 on its "
                     "diagonal");
        }
    }
}

/// What each reading knew of its own scatter is in theirs as a whole, and is not counted twice.
Uncertain own_scatter_in_mean(const std::vector<Uncertain>& readings, const Uncertain& mean) {
    std::map<const Influence*, int> uses;
    for (const auto& reading : readings) {
        for (const auto& term : reading.terms()) ++uses[term.influence.get()];
    }
    auto terms = mean.terms();
    std::erase_if(terms, [&](const Uncertain::Term& term) {
        return term.influence->origin != Influence::Origin::scatter || uses[term.influence.get()] > 1;
    });
    return {0, terms};
}

}  // namespace

std::vector<Uncertain> with_covariance(std::span<const double> values, const Matrix& covariance,
                                       Influence model) {
    // Cholesky's method, always on the value with the largest share of its variance left: the matrix may be
    // singular, as when one standard's error is all that moves a curve's coefficients.
    const auto count = values.size();
    std::vector<std::vector<Uncertain::Term>> terms(count);
    auto left = covariance;
    const auto share = [&](std::size_t i) { return left[i][i] > 0 ? left[i][i] / covariance[i][i] : 0; };
    for (std::size_t round = 0; round < count; ++round) {
        std::size_t pivot = 0;
        for (std::size_t i = 1; i < count; ++i) pivot = share(i) > share(pivot) ? i : pivot;
        if (share(pivot) < 1e-15) break;
        const auto made = Influence::make(model);
        model.estimate = made->estimate;
        const auto column = left[pivot];
        for (std::size_t i = 0; i < count; ++i) {
            terms[i].push_back({made, column[i] / std::sqrt(column[pivot])});
            for (std::size_t j = 0; j < count; ++j) left[i][j] -= column[i] * column[j] / column[pivot];
        }
    }
    std::vector<Uncertain> result;
    result.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t j = 0; j < count; ++j) {
            if (std::abs(left[i][j]) > 1e-3 * std::sqrt(covariance[i][i] * covariance[j][j]))
                fail(Cause::script,
                     "these correlations contradict one another, so no values could have them");
        }
        result.emplace_back(values[i], std::move(terms[i]));
    }
    return result;
}

std::vector<Uncertain> correlated(std::span<const Uncertain> values, const Matrix& coefficients) {
    check_coefficients(coefficients, values.size());
    Influence model{.origin = Influence::Origin::stated};
    std::set<const Influence*> seen;
    std::set<std::string> names;
    Vector sizes;
    for (const auto& value : values) {
        for (const auto& [influence, weight] : value.terms()) {
            if (!seen.insert(influence.get()).second)
                fail(Cause::script, "they have {} in common, so their correlation is known already",
                     influence->name);
            names.insert(influence->name);
        }
        if (!(sizes.emplace_back(standard_uncertainty(value)) > 0))
            fail(Cause::script, "a value with no uncertainty cannot be correlated");
        model.dof = std::min(model.dof, effective_dof(value));
    }
    model.name = join({names.begin(), names.end()}) + ", correlated";

    auto covariance = coefficients;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
        for (std::size_t j = 0; j < sizes.size(); ++j) covariance[i][j] *= sizes[i] * sizes[j];
    }
    auto result = with_covariance(values_of(values), covariance, model);
    // With no weight, the old influences still name the standards.
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = result[i] + values[i] * 0;
    return result;
}

std::vector<Uncertain> means_of_repeats(std::span<const std::vector<Uncertain>> lists,
                                        const std::string& name) {
    const auto count = lists[0].size();
    const auto size = static_cast<double>(count);
    Matrix departures;
    Vector means;
    for (const auto& list : lists) {
        auto& row = departures.emplace_back(values_of(list));
        means.push_back(from_repeats(row, {}).value());
        for (double& each : row) each -= means.back();
    }
    Matrix covariance(lists.size(), Vector(lists.size()));
    for (std::size_t i = 0; i < lists.size(); ++i) {
        for (std::size_t j = 0; j < lists.size(); ++j) {
            for (std::size_t k = 0; k < count; ++k)
                covariance[i][j] += departures[i][k] * departures[j][k] / (size - 1) / size;
        }
    }
    const Influence model{.name = name, .dof = size - 1, .origin = Influence::Origin::scatter};
    auto result = with_covariance(means, covariance, model);
    for (std::size_t i = 0; i < lists.size(); ++i) {
        // Repeats that are all alike are not thereby exact.
        if (result[i].terms().empty()) result[i] = Uncertain(means[i], {{Influence::make(model), 0}});
        const auto mean = mean_of(lists[i]);
        result[i] = result[i] + (mean - mean.value() - own_scatter_in_mean(lists[i], mean));
    }
    return result;
}

Matrix covariance_matrix(std::span<const Uncertain> values, std::span<const Uncertain> uses) {
    Matrix matrix;
    if (std::ranges::any_of(values, [](const Uncertain& value) { return value.gap() != nullptr; }))
        return matrix;
    const auto spreads = worst_spreads(uses);
    for (const auto& value : values) {
        const auto first = under_spreads(value, spreads);
        auto& row = matrix.emplace_back();
        for (const auto& second : values) row.push_back(shared_variance(first, second));
    }
    return matrix;
}

}  // namespace calstation
