#pragma once

// The correction that a certificate gives for one value.

#include "station/standards/registered_standard.hpp"

namespace calstation {

/// How a standard is being used.
struct StandardUse {
    double value = 0;  ///< what it shows, or is set to
    std::string unit;
    std::string mode;
    std::optional<double> range;
    std::optional<double> frequency;
    int channel = 1;
    bool needs_own_mode = false;  ///< lines that name no mode are not for it
};

/// All in the unit of the use.
struct Correction {
    const CorrectionTable* table = nullptr;
    double value = 0;
    double standard_uncertainty = 0;
    double interpolation_limit = 0;  ///< how far a curve through the lines departs from the straight one
    std::optional<Calibration::Drift> drift;
    bool is_listed = false;  ///< the certificate has a line for just this value
};

/// Nothing outside the certificate's lines, for a correction is never extrapolated.
std::optional<Correction> find_correction(const StandardCertificate& certificate, const StandardUse& use);

}  // namespace calstation
