#include "station/metrology/uncertain.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "station/metrology/influence_order.hpp"

namespace calstation {
namespace {

/// Beyond this a value is kept as linear, so that a long loop leaves no endless chain behind it.
constexpr int deepest_history = 200;

/// Ids that have been set aside: those after `last_taken`, up to `last`.
struct ReservedInfluenceIds {
    std::uint64_t last_taken = 0;
    std::uint64_t last = 0;
};

std::atomic<std::uint64_t> last_influence_id = 0;
thread_local ReservedInfluenceIds reserved_influence_ids;

/// Calls `both` for each influence with its weights in the two values.
template <typename Both>
void merge(const std::vector<Uncertain::Term>& first, const std::vector<Uncertain::Term>& second, Both both) {
    for (auto a = first.begin(), b = second.begin(); a != first.end() || b != second.end();) {
        const bool in_first = b == second.end() || (a != first.end() && a->influence->id <= b->influence->id);
        const bool in_second =
            a == first.end() || (b != second.end() && b->influence->id <= a->influence->id);
        both((in_first ? a : b)->influence, in_first ? a->weight : 0, in_second ? b->weight : 0);
        a += in_first ? 1 : 0;
        b += in_second ? 1 : 0;
    }
}

double scaled(double weight, double slope) {
    return weight == 0 ? 0 : weight * slope;  // the slope may be infinite
}

/// A function of one value, with its first and second derivatives there.
Uncertain function_of(const Uncertain& x, Uncertain::Operation function, double slope, double curvature) {
    return Uncertain::apply(function, x, 0, {.first = slope, .first_twice = curvature});
}

}  // namespace

std::function<void()> with_influences_ordered_now(std::function<void()> work) {
    constexpr std::uint64_t count = 1 << 16;  // far more than one reading makes
    const auto before = last_influence_id.fetch_add(count);
    return [ids = ReservedInfluenceIds{before, before + count}, body = std::move(work)]() mutable {
        const std::shared_ptr<void> until_done(nullptr, [](void*) { reserved_influence_ids = {}; });
        reserved_influence_ids = std::exchange(ids, {});
        body();
    };
}

std::shared_ptr<const Influence> Influence::make(Influence influence) {
    auto& reserved = reserved_influence_ids;
    influence.id = reserved.last_taken < reserved.last ? ++reserved.last_taken : ++last_influence_id;
    if (influence.estimate == 0) influence.estimate = influence.id;
    return std::make_shared<const Influence>(std::move(influence));
}

const std::vector<std::string>& Influence::shape_names() {
    static const std::vector<std::string> names = {"normal", "rectangular", "triangular", "arcsine"};
    return names;
}

double Influence::divisor(Shape shape) {
    return std::sqrt(shape == Shape::rectangular  ? 3
                     : shape == Shape::triangular ? 6
                     : shape == Shape::arcsine    ? 2
                                                  : 1);
}

Uncertain::Uncertain(double value, std::vector<Term> terms) {
    std::ranges::stable_sort(terms, {}, [](const Term& term) { return term.influence->id; });
    Node node{value};
    for (auto& term : terms) {
        if (!node.terms.empty() && node.terms.back().influence == term.influence) {
            node.terms.back().weight += term.weight;
        } else {
            node.terms.push_back(std::move(term));
        }
    }
    node_ = std::make_shared<const Node>(std::move(node));
}

Uncertain Uncertain::combine(Operation operation, const Uncertain& first, const Uncertain& second,
                             const Derivatives& derivatives, bool linear) {
    Node node{operation(first.value(), second.value())};
    node.terms.reserve(std::max(first.terms().size(), second.terms().size()));
    merge(first.terms(), second.terms(), [&](const auto& influence, double a, double b) {
        node.terms.push_back({influence, scaled(a, derivatives.first) + scaled(b, derivatives.second)});
    });
    const int below = std::max(first.node_->depth, second.node_->depth);
    if (!node.terms.empty() && (!linear || below > 0) && below < deepest_history) {
        node.operation = operation;
        node.first = first.node_;
        node.second = second.node_;
        node.derivatives = derivatives;
        node.depth = below + 1;
    }
    return Uncertain(std::move(node));
}

Uncertain Uncertain::apply(Operation operation, const Uncertain& first, const Uncertain& second,
                           const Derivatives& derivatives) {
    return combine(operation, first, second, derivatives, false);
}

Uncertain operator+(const Uncertain& first, const Uncertain& second) {
    return Uncertain::combine([](double a, double b) { return a + b; }, first, second, {1, 1}, true);
}

Uncertain operator-(const Uncertain& first, const Uncertain& second) {
    return Uncertain::combine([](double a, double b) { return a - b; }, first, second, {1, -1}, true);
}

Uncertain operator*(const Uncertain& first, const Uncertain& second) {
    return Uncertain::combine([](double a, double b) { return a * b; }, first, second,
                              {.first = second.value(), .second = first.value(), .both = 1},
                              first.terms().empty() || second.terms().empty());
}

Uncertain operator/(const Uncertain& first, const Uncertain& second) {
    const double inverse = 1 / second.value();
    const double by_second = -first.value() / second.value() / second.value();
    return Uncertain::combine([](double a, double b) { return a / b; }, first, second,
                              {inverse, by_second, 0, -inverse * inverse, -2 * by_second * inverse},
                              second.terms().empty());
}

Uncertain log(const Uncertain& x) {
    const double inverse = 1 / x.value();
    return function_of(
        x, [](double a, double) { return std::log(a); }, inverse, -inverse * inverse);
}

Uncertain exp(const Uncertain& x) {
    const double value = std::exp(x.value());
    return function_of(
        x, [](double a, double) { return std::exp(a); }, value, value);
}

Uncertain pow(const Uncertain& base, const Uncertain& exponent) {
    const double b = base.value();
    const double e = exponent.value();
    const double by_exponent = scaled(std::pow(b, e), std::log(b));
    return Uncertain::apply(
        [](double a, double power) { return std::pow(a, power); }, base, exponent,
        {scaled(e, std::pow(b, e - 1)), by_exponent, scaled(e * (e - 1), std::pow(b, e - 2)),
         scaled(std::pow(b, e - 1), 1 + e * std::log(b)), scaled(by_exponent, std::log(b))});
}

Uncertain atan2(const Uncertain& y, const Uncertain& x) {
    const double square = x.value() * x.value() + y.value() * y.value();
    const double by_y = x.value() / square;
    const double by_x = -y.value() / square;
    return Uncertain::apply([](double a, double b) { return std::atan2(a, b); }, y, x,
                            {by_y, by_x, 2 * by_y * by_x, by_x * by_x - by_y * by_y, -2 * by_y * by_x});
}

const std::vector<std::pair<std::string, Uncertain (*)(const Uncertain&)>>& elementary_functions() {
    using U = Uncertain;
    static const std::vector<std::pair<std::string, U (*)(const U&)>> all = {
        {"abs",
         [](const U& x) {
             return function_of(
                 x, [](double a, double) { return std::abs(a); }, std::copysign(1.0, x.value()), 0);
         }},
        {"sqrt",
         [](const U& x) {
             const double slope = 0.5 / std::sqrt(x.value());
             return function_of(
                 x, [](double a, double) { return std::sqrt(a); }, slope, -slope / 2 / x.value());
         }},
        {"exp", exp},
        {"sin",
         [](const U& x) {
             return function_of(
                 x, [](double a, double) { return std::sin(a); }, std::cos(x.value()), -std::sin(x.value()));
         }},
        {"cos",
         [](const U& x) {
             return function_of(
                 x, [](double a, double) { return std::cos(a); }, -std::sin(x.value()), -std::cos(x.value()));
         }},
        {"tan",
         [](const U& x) {
             const double slope = std::pow(std::cos(x.value()), -2);
             return function_of(
                 x, [](double a, double) { return std::tan(a); }, slope, 2 * slope * std::tan(x.value()));
         }},
        {"asin",
         [](const U& x) {
             const double slope = 1 / std::sqrt(1 - x.value() * x.value());
             return function_of(
                 x, [](double a, double) { return std::asin(a); }, slope, x.value() * std::pow(slope, 3));
         }},
        {"acos",
         [](const U& x) {
             const double slope = -1 / std::sqrt(1 - x.value() * x.value());
             return function_of(
                 x, [](double a, double) { return std::acos(a); }, slope, x.value() * std::pow(slope, 3));
         }},
        {"deg", [](const U& x) { return x * (180 / std::numbers::pi); }},
        {"rad", [](const U& x) { return x * (std::numbers::pi / 180); }},
    };
    return all;
}

const Influence* Uncertain::gap() const {
    const auto found = std::ranges::find(terms(), Influence::Shape::unknown,
                                         [](const Term& term) { return term.influence->shape; });
    return found == terms().end() ? nullptr : found->influence.get();
}

std::vector<std::string> Uncertain::standards() const {
    std::set<std::string> names;
    for (const auto& term : terms()) names.insert(term.influence->standard);
    names.erase("");
    return {names.begin(), names.end()};
}

Uncertain mean_of(std::span<const Uncertain> values) {
    // In halves: a running sum would copy its growing list of terms at every step.
    const auto sum = [](const auto& self, std::span<const Uncertain> part) -> Uncertain {
        return part.size() == 1
                   ? part[0]
                   : self(self, part.first(part.size() / 2)) + self(self, part.subspan(part.size() / 2));
    };
    return values.empty() ? NAN : sum(sum, values) / static_cast<double>(values.size());
}

Uncertain from_repeats(std::span<const double> readings, Influence scatter) {
    const auto count = static_cast<double>(readings.size());
    double offset = 0;
    for (const double reading : readings) offset += (reading - readings[0]) / count;
    const double mean = readings[0] + offset;
    if (readings.size() < 2) return mean;
    double squares = 0;
    for (const double reading : readings) squares += (reading - mean) * (reading - mean);
    scatter.dof = count - 1;
    scatter.origin = Influence::Origin::scatter;
    return {mean, {{Influence::make(std::move(scatter)), std::sqrt(squares / (count - 1) / count)}}};
}

double shared_variance(const Uncertain& first, const Uncertain& second) {
    double sum = 0;
    merge(first.terms(), second.terms(), [&](const auto&, double a, double b) { sum += a * b; });
    return sum;
}

std::vector<double> values_of(std::span<const Uncertain> values) {
    std::vector<double> plain(values.size());
    std::ranges::transform(values, plain.begin(), &Uncertain::value);
    return plain;
}

}  // namespace calstation
