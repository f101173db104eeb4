#pragma once

// From what a value depends on to its uncertainty: the budget, and the coverage factor.

#include <map>

#include "station/metrology/uncertain.hpp"

namespace calstation {

/// For each error whose spread is not known, by `Influence::spread_of`, the one that is assumed.
using Spreads = std::map<std::uint64_t, Influence::Spread>;

/// The spreads that give these values the most variance.
Spreads worst_spreads(std::span<const Uncertain> values);
bool counts_under(const Spreads& spreads, const Influence& influence);
/// The value to first order. Influences of the other spreads stay, with no weight.
Uncertain under_spreads(const Uncertain& value, const Spreads& spreads);

/// To first order, with each of the two under its own worst spreads.
double covariance(const Uncertain& first, const Uncertain& second);
/// NaN if the size of an influence is unknown.
double standard_uncertainty(const Uncertain& value);
/// The effective degrees of freedom, by Welch and Satterthwaite.
double effective_dof(const Uncertain& value);

/// Two standard deviations of a normal distribution, "about 95 %". Method 6 keeps its 2 % only at k = 2.
constexpr double usual_coverage = 0.954499736103642;
/// Student's t, with the degrees of freedom rounded down.
double coverage_factor(double dof, double probability = usual_coverage);
/// The uncertainty as a record keeps it. Nothing for an exact value, or one with an influence of unknown
/// size.
std::optional<Uncertainty> statement_of(const Uncertain& value, double probability = usual_coverage);

}  // namespace calstation
