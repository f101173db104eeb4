#pragma once

// How many runs ended in each verdict.

#include <map>
#include <string>
#include <vector>

#include "station/query/results.hpp"

namespace calstation {

/// The runs of one group.
struct VerdictCounts {
    std::vector<std::string> keys;
    bool simulated = false;
    std::size_t runs = 0;
    std::map<Verdict, std::size_t> by_verdict;
};

/// Of all the runs that `Results::runs` would list, in the order of the keys. Real and simulated runs are in
/// groups of their own, the real first.
std::vector<VerdictCounts> count_verdicts(Results& results, const RunFilter& filter,
                                          const std::vector<RunField>& by);

}  // namespace calstation
