#pragma once

// Plain statistics of lists of numbers.

#include <span>

namespace calstation {

using Values = std::span<const double>;

/// NaN when there are too few values.
double mean(Values values);
double sample_deviation(Values values);

/// The straight line y = slope · x + intercept.
struct Line {
    double slope = 1;
    double intercept = 0;
};

/// Least squares of y on x.
Line fit_line(Values x, Values y);

/// The noise on a slowly changing signal, from the differences between neighbours.
double successive_deviation(Values values);

/// The correlation coefficient of two lists of the same length; NaN if one is constant.
double pearson(Values first, Values second);
/// The two-sided p of Student's t-test on the differences of paired values.
double paired_probability(Values first, Values second);

}  // namespace calstation
