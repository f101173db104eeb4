#pragma once

// A run's results in formats that other programs read: CSV, JUnit and the Digital Calibration Certificate.

#include "reports/laboratory.hpp"

namespace calstation::report {

/// One row for each measurement of each attempt.
std::string to_csv(const Record& record);
/// One test case for each step, and one for the run's own verdict if no step explains it.
std::string to_junit(const Record& record);
/// A Digital Calibration Certificate, 3.3.0.
std::string to_dcc(const Record& record, const Laboratory& laboratory);

}  // namespace calstation::report
