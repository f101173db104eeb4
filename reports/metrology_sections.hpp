#pragma once

// The parts of a run's report that deal with uncertainty, decision rules and calibrations.

#include <vector>

#include "reports/document.hpp"

namespace calstation::report {

/// What ± means and by which rule the run decided; nothing if no measurement has an uncertainty.
void add_conventions(std::vector<Block>& blocks, const Record& record);
/// "TUR 4.2, 99.9 % sure to conform", or empty.
std::string decision_detail(const Measurement& measurement);

void add_calibrations(std::vector<Block>& blocks, const Record& record);
void add_budgets(std::vector<Block>& blocks, const Record& record);

}  // namespace calstation::report
