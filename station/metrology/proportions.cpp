#include "station/metrology/proportions.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "station/core/error.hpp"

namespace calstation {
namespace {

void check_count(std::size_t count, std::size_t total) {
    if (count > total) fail(Cause::input, "a count of {} cannot be part of {}", count, total);
}

/// The greatest count below which a binomial count falls with a chance of no more than that beyond 3 σ.
double least_likely_count(double share, std::size_t size) {
    constexpr double beyond_three_sigma = 0.0013498980316301;
    std::size_t low = 0;
    std::size_t high = size;
    while (low < high) {
        const auto middle = (low + high + 1) / 2;
        const double below =
            boost::math::ibetac(static_cast<double>(middle), static_cast<double>(size - middle + 1), share);
        if (below <= beyond_three_sigma) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return static_cast<double>(low);
}

}  // namespace

Bounds proportion_interval(std::size_t count, std::size_t total) {
    check_count(count, total);
    const auto with = static_cast<double>(count);
    const auto without = static_cast<double>(total - count);
    return {count == 0 ? 0 : boost::math::ibeta_inv(with, without + 1, 0.025),
            count == total ? 1 : boost::math::ibeta_inv(with + 1, without, 0.975)};
}

Bounds p_chart_limits(double share, std::size_t size) {
    if (size == 0) return {0, 1};
    const double reach = 3 * std::sqrt(share * (1 - share) / static_cast<double>(size));
    return {std::max(0.0, share - reach), std::min(1.0, share + reach)};
}

Bounds exact_p_chart_limits(double share, std::size_t size) {
    if (size == 0) return {0, 1};
    const auto all = static_cast<double>(size);
    return {least_likely_count(share, size) / all, (all - least_likely_count(1 - share, size)) / all};
}

double chance_of_failing_as_often(std::size_t failed, std::size_t total, std::size_t rest_failed,
                                  std::size_t rest_total) {
    check_count(failed, total);
    check_count(rest_failed, rest_total);
    const auto failures = failed + rest_failed;
    const auto least = failures - std::min(failures, rest_total);
    const auto most = std::min(failures, total);
    // The hypergeometric weights are taken outwards from the likeliest count, each from its neighbour, so
    // that no factorial of a million is needed.
    const auto next_over = [&](std::size_t count) {
        return static_cast<double>(failures - count) * static_cast<double>(total - count) /
               (static_cast<double>(count + 1) * static_cast<double>(rest_total + count + 1 - failures));
    };
    const auto likeliest = std::clamp((failures + 1) * (total + 1) / (total + rest_total + 2), least, most);
    constexpr double negligible = 1e-300;
    double all = 1;
    double tail = likeliest >= failed ? 1 : 0;
    const auto add = [&](std::size_t count, double weight) {
        all += weight;
        if (count >= failed) tail += weight;
    };
    double weight = 1;
    for (auto count = likeliest; count < most && weight > negligible; ++count) {
        weight *= next_over(count);
        add(count + 1, weight);
    }
    weight = 1;
    for (auto count = likeliest; count > least && weight > negligible; --count) {
        weight /= next_over(count - 1);
        add(count - 1, weight);
    }
    return tail / all;
}

}  // namespace calstation
