#include "station/metrology/strata.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace calstation {
namespace {

constexpr double negligible_chance = 1e-30;

/// The chances of the counts from `least` upwards.
struct CountChances {
    std::size_t least = 0;
    std::vector<double> chances = {1};
};

/// The hypergeometric distribution of the group's failures. Each weight follows from its neighbour, outwards
/// from the likeliest count, so that no factorial of a million is needed.
CountChances failures_by_chance(const Stratum& stratum) {
    const auto failures = stratum.failed + stratum.rest_failed;
    const auto fewest = failures - std::min(failures, stratum.rest_units);
    const auto most = std::min(failures, stratum.units);
    const auto step_up = [&](std::size_t count) {
        return static_cast<double>(failures - count) * static_cast<double>(stratum.units - count) /
               (static_cast<double>(count + 1) *
                static_cast<double>(stratum.rest_units + count + 1 - failures));
    };
    const auto likeliest = std::clamp(
        (failures + 1) * (stratum.units + 1) / (stratum.units + stratum.rest_units + 2), fewest, most);
    CountChances found{.least = likeliest};
    auto& weights = found.chances;
    for (; found.least > fewest && weights.back() > negligible_chance; --found.least)
        weights.push_back(weights.back() / step_up(found.least - 1));
    std::ranges::reverse(weights);
    for (auto count = likeliest; count < most && weights.back() > negligible_chance; ++count)
        weights.push_back(weights.back() * step_up(count));
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (auto& weight : weights) weight /= sum;
    return found;
}

CountChances chances_of_sum(const CountChances& first, const CountChances& second) {
    std::vector<double> chances(first.chances.size() + second.chances.size() - 1);
    for (std::size_t i = 0; i < first.chances.size(); ++i) {
        for (std::size_t k = 0; k < second.chances.size(); ++k)
            chances[i + k] += first.chances[i] * second.chances[k];
    }
    // Without its far tails, the distribution grows only as the root of the number of strata.
    const auto matters = [](double chance) { return chance > negligible_chance; };
    const auto begin = std::find_if(chances.begin(), chances.end(), matters);
    const auto end = std::find_if(chances.rbegin(), chances.rend(), matters).base();
    return {first.least + second.least + static_cast<std::size_t>(begin - chances.begin()), {begin, end}};
}

}  // namespace

double excess_of_failures(const std::vector<Stratum>& strata) {
    double excess = 0;
    double variance = 0;
    for (const auto& stratum : strata) {
        if (stratum.units == 0 || stratum.rest_units == 0) continue;
        const auto own = static_cast<double>(stratum.units);
        const auto all = own + static_cast<double>(stratum.rest_units);
        const double share = static_cast<double>(stratum.failed + stratum.rest_failed) / all;
        excess += static_cast<double>(stratum.failed) - own * share;
        variance += own * share * (1 - share) * (all - own) / (all - 1);
    }
    return variance > 0 ? excess / std::sqrt(variance) : 0;
}

double stratified_chance_of_failing_as_often(const std::vector<Stratum>& strata) {
    CountChances sum;
    std::size_t failed = 0;
    for (const auto& stratum : strata) {
        sum = chances_of_sum(sum, failures_by_chance(stratum));
        failed += stratum.failed;
    }
    double tail = 0;
    for (std::size_t i = 0; i < sum.chances.size(); ++i) {
        if (sum.least + i >= failed) tail += sum.chances[i];
    }
    return std::min(tail, 1.0);
}

}  // namespace calstation
