#include "station/metrology/budget.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "station/metrology/second_order.hpp"

namespace calstation {
namespace {

/// Second-order terms are kept once they add this share to the standard uncertainty.
constexpr double least_second_order_share = 0.01;

double variance_of(const Uncertain& value) {
    return shared_variance(value, value);
}

/// The value as a sum of independent terms that hold all of its variance.
Uncertain evaluated(const Uncertain& value) {
    const auto spreads = worst_spreads({&value, 1});
    auto linear = under_spreads(value, spreads);
    const double negligible = 2 * least_second_order_share * variance_of(linear);
    const double more = second_order_variance(value, spreads, negligible);
    if (more <= negligible) return linear;
    return linear + Uncertain(0, {{Influence::make({"second-order terms"}), std::sqrt(more)}});
}

double dof_of_terms(const Uncertain& linear) {
    const double variance = variance_of(linear);
    std::map<std::uint64_t, std::pair<double, double>> estimates;  // share of the variance, and dof
    for (const auto& [influence, weight] : linear.terms()) {
        auto& [share, freedom] = estimates[influence->estimate];
        share += weight * weight / variance;
        freedom = influence->dof;
    }
    double sum = 0;
    for (const auto& [id, estimate] : estimates) sum += estimate.first * estimate.first / estimate.second;
    return sum > 0 ? 1 / sum : INFINITY;
}

bool is_rectangle(const Uncertain::Term& term) {
    const auto& influence = *term.influence;
    return influence.shape == Influence::Shape::rectangular && std::isinf(influence.dof) &&
           influence.spread != Influence::Spread::varying;
}

/// Of the sum of two rectangles, of which the narrower may have no width (EA-4/02 S9 and S10).
double trapezoid_coverage_factor(double wider, double narrower, double probability) {
    const double beta = (wider - narrower) / (wider + narrower);
    const bool ends_on_top = beta > probability / (2 - probability);
    const double reach =
        ends_on_top ? probability * (1 + beta) / 2 : 1 - std::sqrt((1 - probability) * (1 - beta * beta));
    return reach / std::sqrt((1 + beta * beta) / 6);
}

/// Nothing unless one or two rectangles dominate.
std::optional<double> rectangular_coverage_factor(const Uncertain& linear, double probability) {
    // The rest may be 0.3 of one (S9). Beside two, S11 lets it be 0.34.
    constexpr std::array most_of_the_rest = {0.3, 0.35};
    auto rest = linear.terms();
    std::ranges::stable_sort(rest, {}, [](const Uncertain::Term& term) { return std::abs(term.weight); });
    std::array<double, 2> sizes{};
    for (std::size_t i = 0; i < sizes.size() && !rest.empty() && is_rectangle(rest.back()); ++i) {
        sizes[i] = std::abs(rest.back().weight);
        rest.pop_back();
        const Uncertain others(0, rest);
        // A scatter from few readings has long tails.
        const double size = std::sqrt(variance_of(others)) * coverage_factor(dof_of_terms(others)) / 2;
        if (sizes[0] > 0 && size <= most_of_the_rest[i] * std::hypot(sizes[0], sizes[1]))
            return trapezoid_coverage_factor(sizes[0], sizes[1], probability);
    }
    return {};
}

std::vector<BudgetLine> budget_of(const Uncertain& linear) {
    std::map<std::string, std::vector<Uncertain::Term>> by_name;
    for (const auto& term : linear.terms()) by_name[term.influence->name].push_back(term);
    std::vector<BudgetLine> budget;
    for (const auto& [name, terms] : by_name) {
        const Uncertain part(0, terms);
        const auto& shape = Influence::shape_names()[static_cast<std::size_t>(terms[0].influence->shape)];
        if (const double variance = variance_of(part); variance != 0)
            budget.push_back({name, shape, std::sqrt(variance), dof_of_terms(part)});
    }
    std::ranges::stable_sort(budget, std::greater(), &BudgetLine::contribution);
    return budget;
}

}  // namespace

Spreads worst_spreads(std::span<const Uncertain> values) {
    using Spread = Influence::Spread;
    std::map<std::uint64_t, std::map<Spread, double>> variances;
    for (const auto& value : values) {
        for (const auto& [influence, weight] : value.terms()) {
            if (influence->spread_of != 0)
                variances[influence->spread_of][influence->spread] += weight * weight;
        }
    }
    Spreads worst;
    for (const auto& [error, by_spread] : variances) {
        // For one value alone they are equal, and the first of those is the plain distribution.
        double most = -1;
        for (const auto& [spread, variance] : by_spread) {
            if (variance <= most * (1 + 1e-6)) continue;
            most = variance;
            worst[error] = spread;
        }
    }
    return worst;
}

bool counts_under(const Spreads& spreads, const Influence& influence) {
    const auto found = spreads.find(influence.spread_of);
    return found == spreads.end() || found->second == influence.spread;
}

Uncertain under_spreads(const Uncertain& value, const Spreads& spreads) {
    auto terms = value.terms();
    for (auto& term : terms) {
        if (!counts_under(spreads, *term.influence)) term.weight = 0;
    }
    return {value.value(), std::move(terms)};
}

double covariance(const Uncertain& first, const Uncertain& second) {
    return shared_variance(under_spreads(first, worst_spreads({&first, 1})),
                           under_spreads(second, worst_spreads({&second, 1})));
}

double standard_uncertainty(const Uncertain& value) {
    return value.gap() != nullptr ? NAN : std::sqrt(variance_of(evaluated(value)));
}

double effective_dof(const Uncertain& value) {
    return dof_of_terms(evaluated(value));
}

std::optional<Uncertainty> statement_of(const Uncertain& value, double probability) {
    if (value.terms().empty() || value.gap() != nullptr) return {};
    const auto linear = evaluated(value);
    Uncertainty statement{
        .standard = std::sqrt(variance_of(linear)), .dof = dof_of_terms(linear), .probability = probability};
    statement.coverage_factor = coverage_factor(statement.dof, probability);
    if (std::isfinite(statement.standard)) {
        // The figures of EA-4/02 are for 95 % exactly.
        const double wanted = probability == usual_coverage ? 0.95 : probability;
        if (const auto factor = rectangular_coverage_factor(linear, wanted)) {
            statement.probability = wanted;
            statement.coverage_factor = *factor;
        }
        statement.budget = budget_of(linear);
    }
    statement.expanded = statement.coverage_factor * statement.standard;
    return statement;
}

}  // namespace calstation
