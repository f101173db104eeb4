#pragma once

// What the steps as found and as left say of a unit, and which of them decide the run's verdict.

#include "station/sequencer/plan.hpp"

namespace calstation {

/// Adds the steps' stages to a new record.
void declare_stages(const Plan& plan, Record& record);

/// Brings the condition and the superseded steps up to date. Returns whether they have changed.
bool update_stages(const Plan& plan, Record& record);

/// As the record will have it, but by the steps that have run so far alone.
Condition condition_so_far(const Record& record);

/// A sentence for each step as found whose failure stands although steps as left have judged the unit.
std::vector<std::string> failures_not_judged_again(const Plan& plan, const Record& record);

}  // namespace calstation
