#pragma once

// Whether values follow a normal distribution, as the indices of capability assume.

#include <optional>
#include <vector>

#include "station/signal/statistics.hpp"

namespace calstation {

/// The approximation of the test's p holds up to so many values.
constexpr std::size_t most_values_for_normality = 5000;

/// Shapiro and Wilk's test.
struct Normality {
    std::size_t count = 0;  ///< of the values that were tested
    double w = 1;           ///< 1 for values that lie on the line of a normal plot
    double p = 1;
    double skewness = 0;
    /// They are not normal, by more than chance and rounding explain, and by enough to matter.
    bool departs = false;
};

/// Of more than `most_values_for_normality` it tests the last so many. Nothing for fewer than three values,
/// or if all are equal.
std::optional<Normality> test_normality(Values values);

/// The step to which values seem to be rounded: the least gap between two, if some are equal. Otherwise 0.
double apparent_resolution(Values values);

/// The value that a standard normal one falls below with this chance.
double normal_score(double chance);

/// Values in rising order, each with the score that its rank has in a normal sample.
struct NormalPlot {
    std::vector<double> values;
    std::vector<double> scores;
};
/// Of many values, those in the crowded middle are thinned out. The tails are kept.
NormalPlot normal_plot(Values values);

}  // namespace calstation
