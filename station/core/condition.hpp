#pragma once

// The state of a unit as it was found and as it was left.

#include <optional>
#include <string>
#include <vector>

namespace calstation {

/// Whether a step judges the unit before an adjustment or after it.
enum class Stage { none, found, left };

/// Whether the steps of one stage found the unit within its tolerance.
enum class Conformity { not_judged, in, out };

/// What a run with such steps says of its unit.
struct Condition {
    Conformity as_found = Conformity::not_judged;
    bool adjusted = false;
    Conformity as_left = Conformity::not_judged;
    std::string adjustment;                      ///< what was done, if the procedure says
    std::optional<std::size_t> adjustment_step;  ///< the place of the step that said so

    bool operator==(const Condition&) const = default;
};

/// The places of the steps that belong to a stage.
struct StagedSteps {
    std::vector<std::size_t> found;
    std::vector<std::size_t> left;
    std::vector<std::size_t> superseded;  ///< as found, where steps as left decide the verdict in their place

    bool operator==(const StagedSteps&) const = default;
};

/// "Found out of tolerance; adjusted; left in tolerance." Empty if nothing was judged.
std::string describe(const Condition& condition);

}  // namespace calstation
