#pragma once

// Whether a group of units fails more than the others, where only units of the same sort may be compared.

#include <cstddef>
#include <vector>

namespace calstation {

/// The units of one sort: those of the group, and the rest.
struct Stratum {
    std::size_t failed = 0;
    std::size_t units = 0;
    std::size_t rest_failed = 0;
    std::size_t rest_units = 0;
};

/// The Cochran-Mantel-Haenszel statistic: by how many standard deviations the group's failures exceed those
/// that are expected. It is 0 if the counts leave nothing to compare.
double excess_of_failures(const std::vector<Stratum>& strata);

/// The exact form of that test, one-sided: the chance of so many failures in the group or more, if in each
/// stratum it is no worse than the rest. Of one stratum it is Fisher's test. A chance below 1e-25 may read 0.
double stratified_chance_of_failing_as_often(const std::vector<Stratum>& strata);

}  // namespace calstation
