#pragma once

// How measurements add up to the verdict of a step, and steps to that of a run.

#include "station/core/record.hpp"

namespace calstation {

/// Settles the last attempt. Its verdict says so far only how its body ended: pass if it returned.
void settle(Step& step);

/// The verdict of the steps taken together, and the reason if it is neither pass nor fail.
RunOutcome outcome_of(const std::vector<Step>& steps, bool must_judge, const std::string& rule);

}  // namespace calstation
