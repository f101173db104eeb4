#pragma once

// Reads a standard's corrections from a Digital Calibration Certificate (DCC).

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// One row of a certificate's table: the true value is `at` + `correction`.
struct CertifiedPoint {
    std::string mode;
    std::optional<double> range;
    std::optional<double> frequency;  ///< Hz
    std::string unit;                 ///< of all but the frequency, as `find_conversion` spells it
    double at = 0;                    ///< what the standard indicated, was set to or is marked with
    double correction = 0;
    double uncertainty = 0;  ///< expanded by `k`
    double k = 0;
};

/// The coefficients of a curve, in the certificate's own units.
struct CertifiedCurve {
    std::string name;
    std::vector<std::string> names;
    std::vector<double> coefficients;
};

/// What a certificate says of its item. Text that it does not give is empty.
struct ImportedCertificate {
    std::string description;
    std::string maker;
    std::string model;
    std::string serial;
    std::string number;
    std::string issuer;
    std::string date;  ///< YYYY-MM-DD: the last day of the calibration
    std::string due;
    bool found_out = false;              ///< the item was out of tolerance when it came
    bool left_out = false;               ///< it does not conform
    std::vector<CertifiedPoint> points;  ///< after any adjustment, in the certificate's order
    std::vector<CertifiedCurve> curves;
    std::vector<std::string> remarks;  ///< what was assumed or left out, in sentences
};

constexpr std::size_t largest_dcc = 20'000'000;  ///< bytes

/// Refuses a certificate that gives neither a point nor a curve. `file_name` is for messages.
ImportedCertificate read_dcc(std::string_view xml, const std::string& file_name);

}  // namespace calstation
