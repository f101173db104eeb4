#pragma once

// Statistics of counts: the interval of a yield, the limits of a p chart, and whether one group fails more.

#include <cstddef>

namespace calstation {

/// The ends of a confidence interval, or a pair of control limits.
struct Bounds {
    double low = 0;
    double high = 0;
};

/// Clopper and Pearson's 95 % interval of the share of which `count` in `total` is a sample. Of no sample it
/// is 0 to 1.
Bounds proportion_interval(std::size_t count, std::size_t total);

/// The textbook limits for a sample of `size`: 3 σ either side of `share`, kept within 0 and 1. Where fewer
/// than about ten failures are expected, they signal far more often than 3 σ suggests.
Bounds p_chart_limits(double share, std::size_t size);
/// Limits from the binomial distribution itself. A sample's share lies strictly beyond each with a chance of
/// at most 0.135 %, as for 3 σ, however small the sample.
Bounds exact_p_chart_limits(double share, std::size_t size);

/// Fisher's exact test, one-sided: the chance of `failed` or more failures among a group's `total` units, if
/// it is no worse than the rest. Whoever looks at many groups multiplies it by their number.
double chance_of_failing_as_often(std::size_t failed, std::size_t total, std::size_t rest_failed,
                                  std::size_t rest_total);

}  // namespace calstation
