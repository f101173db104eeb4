#pragma once

#include <optional>

#include "instruments/kinds/calibrator.hpp"

namespace calstation {

/// The one-year limit of error of a Fluke 5520A at this output, with its range; nothing where the
/// manual gives none. Resistance has a lower floor for 12 hours after the calibrator's ohms zero.
std::optional<Accuracy> fluke_5520a_accuracy(const Calibrator::Output& output, bool has_fresh_ohms_zero);

}  // namespace calstation
