#pragma once

// Values that are correlated: by a stated matrix, or because they were read together.

#include "station/metrology/least_squares.hpp"
#include "station/metrology/uncertain.hpp"

namespace calstation {

/// New values with this covariance, whose influences are like `model`. Refuses a matrix that no values could
/// have.
std::vector<Uncertain> with_covariance(std::span<const double> values, const Matrix& covariance,
                                       Influence model);

/// The same values with the same uncertainties, and these coefficients of correlation. They must have had
/// nothing in common.
std::vector<Uncertain> correlated(std::span<const Uncertain> values, const Matrix& coefficients);

/// The mean of each list, with the scatter of its repeats. The lists are of one length, and were read
/// together, so the means are correlated as their repeats were (JCGM 100 5.2.3).
std::vector<Uncertain> means_of_repeats(std::span<const std::vector<Uncertain>> lists,
                                        const std::string& name);

/// To first order, with all of them under the spreads that are worst for `uses`. Empty if the size of an
/// influence is unknown.
Matrix covariance_matrix(std::span<const Uncertain> values, std::span<const Uncertain> uses);

}  // namespace calstation
