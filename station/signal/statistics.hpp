#pragma once

#include <span>

namespace calstation {

using Values = std::span<const double>;

/// NaN when there are too few values.
double mean(Values values);
double sample_deviation(Values values);

struct Line {
    double slope = 1;
    double intercept = 0;
};

/// Least squares of y on x.
Line fit_line(Values x, Values y);

/// The noise on a slowly changing signal, from the differences between neighbours.
double successive_deviation(Values values);

/// Of two lists of the same length; NaN if one is constant.
double pearson(Values first, Values second);
/// The two-sided p of Student's t-test on their differences.
double paired_probability(Values first, Values second);

}  // namespace calstation
