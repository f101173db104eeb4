#include "station/metrology/normality.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/tools/rational.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace calstation {
namespace {

std::vector<double> in_rising_order(Values values) {
    std::vector<double> sorted(values.begin(), values.end());
    std::ranges::sort(sorted);
    return sorted;
}

/// Blom's approximation of the mean of the value at this place, from 0, in a sorted normal sample.
double score_of_rank(std::size_t place, std::size_t count) {
    return normal_score((static_cast<double>(place) + 0.625) / (static_cast<double>(count) + 0.25));
}

/// The coefficients are in rising powers.
double power_series(std::initializer_list<double> coefficients, double x) {
    return boost::math::tools::evaluate_polynomial(coefficients.begin(), x, coefficients.size());
}

// The constants of the next two functions are Royston's, from algorithm AS R94.

std::vector<double> shapiro_wilk_weights(std::size_t count) {
    if (count == 3) return {-std::sqrt(0.5), 0, std::sqrt(0.5)};
    std::vector<double> weights(count);
    for (std::size_t place = 0; place < count; ++place) weights[place] = score_of_rank(place, count);
    const double squares = std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
    const double u = 1 / std::sqrt(static_cast<double>(count));
    std::array outer = {power_series({0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056}, u),
                        power_series({0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633}, u)};
    const std::size_t corrected = count > 5 ? 2 : 1;
    double inner_squares = squares;
    double inner_share = 1;
    for (std::size_t place = 0; place < corrected; ++place) {
        outer.at(place) -= weights[place] / std::sqrt(squares);
        inner_squares -= 2 * std::pow(weights[place], 2);
        inner_share -= 2 * std::pow(outer.at(place), 2);
    }
    for (double& weight : weights) weight *= std::sqrt(inner_share / inner_squares);
    for (std::size_t place = 0; place < corrected; ++place) {
        weights[place] = -outer.at(place);
        weights[count - 1 - place] = outer.at(place);
    }
    return weights;
}

double shapiro_wilk_chance(double w, std::size_t count) {
    if (w >= 1) return 1;
    if (count == 3) return std::max(0.0, 6 / std::numbers::pi * std::asin(std::sqrt(w)) - 2);
    const auto n = static_cast<double>(count);
    double transformed = std::log(1 - w);
    double centre = power_series({-1.5861, -0.31082, -0.083751, 0.0038915}, std::log(n));
    double log_spread = power_series({-0.4803, -0.082676, 0.0030302}, std::log(n));
    if (count <= 11) {
        const double bound = 0.459 * n - 2.273;
        if (transformed >= bound) return 0;
        transformed = -std::log(bound - transformed);
        centre = power_series({0.544, -0.39978, 0.025054, -6.714e-4}, n);
        log_spread = power_series({1.3822, -0.77857, 0.062767, -0.0020322}, n);
    }
    return cdf(complement(boost::math::normal(centre, std::exp(log_spread)), transformed));
}

/// Spreads each set of equal values evenly over the step that they were rounded to.
std::vector<double> without_rounding(const std::vector<double>& sorted) {
    const double step = apparent_resolution(sorted);
    std::vector<double> spread;
    spread.reserve(sorted.size());
    for (auto first = sorted.begin(); first != sorted.end();) {
        const auto equal = std::upper_bound(first, sorted.end(), *first + step / 2) - first;
        for (long place = 0; place < equal; ++place)
            spread.push_back(*first +
                             step * ((static_cast<double>(place) + 0.5) / static_cast<double>(equal) - 0.5));
        first += equal;
    }
    return spread;
}

}  // namespace

std::optional<Normality> test_normality(Values values) {
    auto sorted = in_rising_order(values.last(std::min(values.size(), most_values_for_normality)));
    if (sorted.size() < 3 || sorted.front() == sorted.back()) return {};
    const double centre = mean(sorted);
    const double range = sorted.back() - sorted.front();
    if (!std::isfinite(range)) return {};
    double squares = 0;
    double cubes = 0;
    for (double& value : sorted) {
        value = (value - centre) / range;
        squares += value * value;
        cubes += value * value * value;
    }
    const auto count = sorted.size();
    const auto weights = shapiro_wilk_weights(count);
    const double w = std::pow(pearson(weights, sorted), 2);
    // Thousands of values prove any trifle, and rounding alone lowers W. A skewness of 0.4 gives about 0.99.
    const double unrounded_w = std::pow(pearson(weights, without_rounding(sorted)), 2);
    return Normality{count, w, shapiro_wilk_chance(w, count),
                     cubes * std::sqrt(static_cast<double>(count)) / std::pow(squares, 1.5),
                     unrounded_w < 0.99 && shapiro_wilk_chance(unrounded_w, count) < 0.01};
}

double apparent_resolution(Values values) {
    const auto sorted = in_rising_order(values);
    double least = INFINITY;
    bool has_ties = false;
    for (std::size_t place = 1; place < sorted.size(); ++place) {
        const double gap = sorted[place] - sorted[place - 1];
        // A difference of two rounded readings is off by a few of its last bits.
        if (gap <= 1e-9 * (sorted.back() - sorted.front())) {
            has_ties = true;
        } else {
            least = std::min(least, gap);
        }
    }
    return has_ties && std::isfinite(least) ? least : 0;
}

double normal_score(double chance) {
    return quantile(boost::math::normal(), chance);
}

NormalPlot normal_plot(Values values) {
    const auto sorted = in_rising_order(values);
    NormalPlot plot;
    for (std::size_t place = 0; place < sorted.size();) {
        plot.values.push_back(sorted[place]);
        plot.scores.push_back(score_of_rank(place, sorted.size()));
        place += 1 + std::min(place, sorted.size() - 1 - place) / 40;
    }
    return plot;
}

}  // namespace calstation
