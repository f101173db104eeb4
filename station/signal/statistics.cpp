#include "station/signal/statistics.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>
#include <vector>

namespace calstation {

double mean(Values values) {
    return values.empty() ? std::nan("") : boost::math::statistics::mean(values.begin(), values.end());
}

double sample_deviation(Values values) {
    if (values.size() < 2) return std::nan("");
    return std::sqrt(boost::math::statistics::sample_variance(values.begin(), values.end()));
}

Line fit_line(Values x, Values y) {
    const double x_mean = mean(x);
    const double y_mean = mean(y);
    double xx = 0;
    double xy = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        xx += (x[i] - x_mean) * (x[i] - x_mean);
        xy += (x[i] - x_mean) * (y[i] - y_mean);
    }
    return {xy / xx, y_mean - xy / xx * x_mean};
}

double successive_deviation(Values values) {
    if (values.size() < 2) return std::nan("");
    double sum = 0;
    for (std::size_t i = 1; i < values.size(); ++i) sum += std::pow(values[i] - values[i - 1], 2);
    return std::sqrt(sum / (2 * static_cast<double>(values.size() - 1)));
}

double pearson(Values first, Values second) {
    return std::clamp(fit_line(first, second).slope * sample_deviation(first) / sample_deviation(second),
                      -1.0, 1.0);
}

double paired_probability(Values first, Values second) {
    std::vector<double> differences(first.size());
    for (std::size_t i = 0; i < first.size(); ++i) differences[i] = first[i] - second[i];
    const auto count = static_cast<double>(first.size());
    const double t = std::abs(mean(differences)) / sample_deviation(differences) * std::sqrt(count);
    return std::isfinite(t) ? 2 * cdf(complement(boost::math::students_t(count - 1), t)) : NAN;
}

}  // namespace calstation
