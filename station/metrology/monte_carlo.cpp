#include "station/metrology/monte_carlo.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <random>

#include "station/core/error.hpp"

namespace calstation {
namespace {

/// The value's history, laid out so that each step comes after those that it uses.
class Program {
public:
    /// With `uses_dof`, an influence with finite degrees of freedom is drawn from Student's t.
    Program(const Uncertain& value, std::uint32_t seed, bool uses_dof) : engine_(seed), uses_dof_(uses_dof) {
        const auto spreads = worst_spreads({&value, 1});
        for (const auto& term : value.terms()) {
            if (counts_under(spreads, *term.influence)) influences_.push_back(term.influence.get());
        }
        std::ranges::stable_sort(influences_, {}, &Influence::estimate);
        for (std::size_t i = 0; i < influences_.size(); ++i) place_of_influence_[influences_[i]] = i;
        draws_.resize(influences_.size());
        add(value.node());
        results_.resize(steps_.size());
    }

    double trial() {
        double widening = 1;
        for (std::size_t i = 0; i < influences_.size(); ++i) {
            const auto& influence = *influences_[i];
            if (i == 0 || influence.estimate != influences_[i - 1]->estimate) {
                const bool is_student =
                    uses_dof_ && influence.shape == Influence::Shape::normal && std::isfinite(influence.dof);
                widening =
                    is_student
                        ? std::sqrt(influence.dof / std::chi_squared_distribution(influence.dof)(engine_))
                        : 1;
            }
            draws_[i] = widening * draw(influence.shape) * Influence::divisor(influence.shape);
        }
        for (std::size_t i = 0; i < steps_.size(); ++i) {
            const auto& step = steps_[i];
            results_[i] = step.node->operation != nullptr
                              ? step.node->operation(results_[step.first], results_[step.second])
                              : step.node->value;
            for (const auto& [place, weight] : step.terms) results_[i] += weight * draws_[place];
        }
        return results_.back();
    }

private:
    /// One operation of the value's history, with the places of the steps that give its operands.
    struct Step {
        const Uncertain::Node* node;
        std::size_t first = 0;
        std::size_t second = 0;
        std::vector<std::pair<std::size_t, double>> terms;
    };

    std::size_t add(const Uncertain::Node& node) {
        if (const auto known = place_of_node_.find(&node); known != place_of_node_.end())
            return known->second;
        Step step{&node};
        if (node.operation != nullptr) {
            step.first = add(*node.first);
            step.second = add(*node.second);
        } else {
            for (const auto& [influence, weight] : node.terms) {
                const auto place = place_of_influence_.find(influence.get());
                if (place != place_of_influence_.end()) step.terms.emplace_back(place->second, weight);
            }
        }
        steps_.push_back(std::move(step));
        return place_of_node_[&node] = steps_.size() - 1;
    }

    /// On ±1, or a standard normal.
    double draw(Influence::Shape shape) {
        switch (shape) {
            case Influence::Shape::rectangular: return uniform_(engine_);
            case Influence::Shape::triangular: return (uniform_(engine_) + uniform_(engine_)) / 2;
            case Influence::Shape::arcsine: return std::sin(std::numbers::pi * uniform_(engine_));
            default: return normal_(engine_);
        }
    }

    std::mt19937_64 engine_;
    bool uses_dof_;
    std::uniform_real_distribution<double> uniform_{-1, 1};
    std::normal_distribution<double> normal_;
    std::vector<const Influence*> influences_;
    std::map<const Influence*, std::size_t> place_of_influence_;
    std::map<const Uncertain::Node*, std::size_t> place_of_node_;
    std::vector<Step> steps_;
    std::vector<double> draws_;
    std::vector<double> results_;
};

}  // namespace

MonteCarlo monte_carlo(const Uncertain& value, std::size_t trials, double probability, std::uint32_t seed,
                       const std::function<void()>& now_and_then, const Limits& limits) {
    const auto statement = statement_of(value, probability);
    if (!statement)
        fail(Cause::script, "a value with no uncertainty statement cannot be checked by Monte Carlo");
    Program program(value, seed, true);
    std::vector<double> results(trials);
    for (std::size_t i = 0; i < trials; ++i) {
        if (now_and_then && i % 256 == 0) now_and_then();
        results[i] = program.trial();
    }
    if (!std::ranges::all_of(results, [](double result) { return std::isfinite(result); })) {
        fail(Cause::script, "within the uncertainty of its inputs the value is not always defined");
    }
    std::ranges::sort(results);

    const auto count = static_cast<double>(trials);
    MonteCarlo found{.trials = trials};
    for (const double result : results) found.mean += (result - value.value()) / count;
    found.mean += value.value();
    for (const double result : results) found.standard += std::pow(result - found.mean, 2) / (count - 1);
    found.standard = std::sqrt(found.standard);

    const auto conforming = std::ranges::upper_bound(results, limits.max.value_or(INFINITY)) -
                            std::ranges::lower_bound(results, limits.min.value_or(-INFINITY));
    found.conformance = static_cast<double>(conforming) / count;

    const auto inside = std::min(trials - 1, static_cast<std::size_t>(std::lround(probability * count)));
    const std::size_t central = (trials - 1 - inside) / 2;
    std::size_t shortest = 0;
    for (std::size_t first = 0; first + inside < trials; ++first) {
        if (results[first + inside] - results[first] < results[shortest + inside] - results[shortest])
            shortest = first;
    }
    found.interval = {results[central], results[central + inside]};
    found.shortest = {results[shortest], results[shortest + inside]};

    // Clause 8, with u taken to one significant digit.
    const double tolerance = 0.5 * std::pow(10, std::floor(std::log10(statement->standard)));
    found.agrees = std::abs(value.value() - statement->expanded - found.interval[0]) <= tolerance &&
                   std::abs(value.value() + statement->expanded - found.interval[1]) <= tolerance;
    return found;
}

double mean_square_error(const Uncertain& value) {
    constexpr int trials = 20000;
    Program program(value, 1, false);
    double sum = 0;
    for (int i = 0; i < trials; ++i) sum += std::pow(program.trial() - value.value(), 2);
    return sum / trials;
}

}  // namespace calstation
