#include "station/metrology/second_order.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "station/metrology/monte_carlo.hpp"

namespace calstation {
namespace {

using Node = Uncertain::Node;

/// The work grows with the square of their number, so past this the variance is found by trials.
constexpr std::size_t most_bends = 300;

/// One part of the second derivative: the value moves by `factor` · Δfirst · Δsecond.
struct Bend {
    double factor;
    Uncertain first;
    Uncertain second;
};

/// Each node comes after those that it was computed from.
void list_operations(const Node& node, std::set<const Node*>& seen, std::vector<const Node*>& in_order) {
    if (node.operation == nullptr || !seen.insert(&node).second) return;
    list_operations(*node.first, seen, in_order);
    list_operations(*node.second, seen, in_order);
    in_order.push_back(&node);
}

std::vector<Bend> bends_of(const Uncertain& value, const Spreads& spreads) {
    std::set<const Node*> seen;
    std::vector<const Node*> operations;
    list_operations(value.node(), seen, operations);

    std::vector<Bend> bends;
    std::map<const Node*, double> slopes = {{&value.node(), 1}};  // of the value, by each node
    while (!operations.empty()) {
        const auto& node = *operations.back();
        operations.pop_back();
        const double slope = slopes[&node];
        if (slope == 0) continue;
        const auto& by = node.derivatives;
        slopes[node.first.get()] += slope * by.first;
        slopes[node.second.get()] += slope * by.second;
        const auto add = [&](double curvature, const Node& first, const Node& second) {
            if (curvature == 0 || first.terms.empty() || second.terms.empty()) return;
            bends.push_back({slope * curvature, under_spreads({0, first.terms}, spreads),
                             under_spreads({0, second.terms}, spreads)});
        };
        add(by.first_twice / 2, *node.first, *node.first);
        add(by.both, *node.first, *node.second);
        add(by.second_twice / 2, *node.second, *node.second);
    }
    return bends;
}

/// For normal errors, by Isserlis's theorem.
double covariance_of_bends(const Bend& one, const Bend& other) {
    return one.factor * other.factor *
           (shared_variance(one.first, other.first) * shared_variance(one.second, other.second) +
            shared_variance(one.first, other.second) * shared_variance(one.second, other.first));
}

}  // namespace

double second_order_variance(const Uncertain& value, const Spreads& spreads, double negligible) {
    auto bends = bends_of(value, spreads);
    double most = 0;  // if they all pulled one way
    for (const auto& bend : bends) most += std::sqrt(covariance_of_bends(bend, bend));
    if (most * most <= negligible) return 0;

    double variance = INFINITY;
    if (bends.size() <= most_bends) {
        variance = 0;
        for (const auto& one : bends) {
            for (const auto& other : bends) variance += covariance_of_bends(one, other);
        }
        if (variance < 1e-12 * most * most) return 0;  // they cancel, as in x·y − y·x
    }

    // Near a pole or a corner, as of √(x² + y²) at 0, the series says far too much.
    const auto linear = under_spreads(value, spreads);
    const double first_order = shared_variance(linear, linear);
    if (variance <= first_order) return variance;
    const double by_trials = mean_square_error(value);
    if (!std::isfinite(by_trials) || first_order + variance < 1.5 * by_trials) return variance;
    return std::max(0.0, by_trials - first_order);
}

}  // namespace calstation
