#include "station/signal/statistics.hpp"

#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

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

}  // namespace calstation
