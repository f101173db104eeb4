#pragma once

// One standard, as the register describes it. docs/standards.md gives the format.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "station/core/calibration.hpp"

namespace calstation {

/// One line of a certificate. The true value is `at` + `correction`.
struct CorrectionPoint {
    double at = 0;  ///< what the standard shows, is set to, or is marked with
    double correction = 0;
    double standard_uncertainty = 0;
};

/// The lines for one mode, range, frequency and channel, between which a correction is interpolated.
struct CorrectionTable {
    std::string unit;  ///< of all its figures
    std::string mode;
    std::optional<double> range;
    std::optional<double> frequency;
    int channel = 1;
    /// Its lines give a limit of error, such as a grade, which holds until the due date.
    bool has_limits = false;
    std::optional<Calibration::Drift> drift;
    std::vector<CorrectionPoint> points;  ///< in rising order
};

/// One calibration of a standard.
struct StandardCertificate {
    std::string number;
    std::string issuer;
    std::string date;  ///< YYYY-MM-DD
    std::string due;   ///< may be empty
    std::string traceability;
    std::optional<bool> was_found_out;             ///< of tolerance, if the register says
    std::optional<std::array<double, 2>> ambient;  ///< the room temperatures at which it holds, in °C
    std::vector<CorrectionTable> tables;
    bool was_left_out = false;
};

/// An instrument, or a passive standard such as a set of gauge blocks.
struct RegisteredStandard {
    std::string id;
    std::string description;
    std::string maker;
    std::string model;
    std::string serial;
    std::vector<StandardCertificate> certificates;  ///< the oldest first

    /// The newest; null if it has none.
    const StandardCertificate* certificate() const {
        return certificates.empty() ? nullptr : &certificates.back();
    }
};

}  // namespace calstation
