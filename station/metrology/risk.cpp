#include "station/metrology/risk.hpp"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <cmath>
#include "station/metrology/budget.hpp"

namespace calstation {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using Student = boost::math::students_t_distribution<double, InDouble>;

double coverage_factor(double dof, double probability) {
    const double whole = std::isnan(dof) ? INFINITY : std::max(1.0, std::floor(dof + 1e-9));
    return quantile(Student(whole), (1 + probability) / 2);
}

double most_chi_squared(double dof) {
    return quantile(boost::math::chi_squared_distribution<double, InDouble>(dof), 0.95);
}

double conformance_probability(double value, double standard_uncertainty, double dof, const Limits& limits) {
    const auto below = [&](double limit, double if_equal) {
        if (standard_uncertainty == 0) return value < limit ? 1 : value == limit ? if_equal : 0;
        return cdf(Student(dof), (limit - value) / standard_uncertainty);
    };
    return (limits.max ? below(*limits.max, 1) : 1) - (limits.min ? below(*limits.min, 0) : 0);
}

double method_6_multiplier(double test_uncertainty_ratio) {
    // Above a ratio of 4.59 the formula would accept values outside the tolerance.
    return std::max(0.0, 1.04 - std::exp(0.38 * std::log(test_uncertainty_ratio) - 0.54));
}

Population Population::normal(double mean, double deviation) {
    const boost::math::normal shape(mean, deviation);
    return {[shape](double x) { return pdf(shape, x); }, mean - 9 * deviation, mean + 9 * deviation};
}

Population Population::gamma(double shape, double rate) {
    const boost::math::gamma_distribution<double, InDouble> form(shape, 1 / rate);
    return {[form](double x) { return pdf(form, x); }, 0, quantile(complement(form, 1e-18))};
}

GlobalRisk global_risk(const Population& population, double standard_uncertainty, const Limits& tolerance,
                       const Limits& acceptance) {
    const auto share = [&](double from, double to, bool accepted) {
        const auto integrand = [&](double truth) {
            const double chance = conformance_probability(truth, standard_uncertainty, INFINITY, acceptance);
            return population.density(truth) * (accepted ? chance : 1 - chance);
        };
        // In pieces that end where the integrand is steep, which a first coarse look could miss.
        std::vector<double> ends = {from, to};
        for (const auto& limit : {acceptance.min, acceptance.max}) {
            for (const int side : {-8, 0, 8})
                ends.push_back(std::clamp(limit.value_or(from) + side * standard_uncertainty, from, to));
        }
        std::ranges::sort(ends);
        double sum = 0;
        for (std::size_t i = 1; i < ends.size(); ++i) {
            if (ends[i] > ends[i - 1])
                sum += boost::math::quadrature::gauss_kronrod<double, 31>::integrate(integrand, ends[i - 1],
                                                                                     ends[i], 8, 1e-10);
        }
        return sum;
    };
    const double low = std::clamp(tolerance.min.value_or(population.low), population.low, population.high);
    const double high = std::clamp(tolerance.max.value_or(population.high), low, population.high);
    return {share(population.low, low, true) + share(high, population.high, true), share(low, high, false)};
}

}  // namespace calstation
