#pragma once

// The metrological parts of a record as JSON, and back: uncertainties, decisions and calibrations.

#include "station/core/record_json.hpp"

namespace calstation {

/// Infinite degrees of freedom are written as null.
Json uncertainty_json(const Uncertainty& uncertainty);
Uncertainty parse_uncertainty(const Json& json);
Json decision_json(const Decision& decision);
Decision parse_decision(const Json& json);
Json calibration_json(const Calibration& calibration);
Calibration parse_calibration(const Json& json);

}  // namespace calstation
