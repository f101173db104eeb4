#include "station/metrology/capability.hpp"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace calstation {
namespace {

/// The mean of a sample standard deviation, as a share of the true one: c4.
double mean_of_deviation(double dof) {
    return std::sqrt(2 / dof) / boost::math::tgamma_delta_ratio(dof / 2, 0.5);
}

CapabilityIndex with_chi_square_interval(double index, double dof, double scale) {
    const boost::math::chi_squared squares(dof);
    const auto end = [&](double share) { return scale * index * std::sqrt(quantile(squares, share) / dof); };
    return {index, {end(0.025), end(0.975)}};
}

CapabilityIndex with_bissell_interval(double index, double count, double dof) {
    constexpr double normal_975 = 1.959963984540054;
    const double reach = normal_975 * std::sqrt(1 / (9 * count) + index * index / (2 * dof));
    return {index, {index - reach, index + reach}};
}

}  // namespace

Capability capability_of(const ProcessSample& sample, std::optional<double> min, std::optional<double> max) {
    const bool has_scatter = sample.count > 1 && sample.within > 0 && sample.overall > 0;
    if (!has_scatter || (!min && !max) || (min && max && *min >= *max)) return {};
    const auto count = static_cast<double>(sample.count);
    const double room = std::min(sample.mean - min.value_or(-INFINITY), max.value_or(INFINITY) - sample.mean);
    Capability found{.cpk = with_bissell_interval(room / 3 / sample.within, count, sample.within_dof),
                     .ppk = with_bissell_interval(room / 3 / sample.overall, count, count - 1)};
    if (min && max) {
        // A σ from ranges has no bias, so it is distributed as a standard deviation divided by its mean.
        found.cp = with_chi_square_interval((*max - *min) / 6 / sample.within, sample.within_dof,
                                            1 / mean_of_deviation(sample.within_dof));
        found.pp = with_chi_square_interval((*max - *min) / 6 / sample.overall, count - 1, 1);
    }
    return found;
}

}  // namespace calstation
