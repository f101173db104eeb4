#pragma once

// What the summary knows of calibrations and their due dates.

#include <optional>
#include <string>
#include <vector>

#include "station/query/results.hpp"

namespace calstation {

/// The latest calibration of one name that a passed run left for a unit.
struct CalibrationInForce {
    std::string serial;
    std::string name;
    std::string due;  ///< may be empty
    std::string run;
    std::string failed_since;  ///< a later run of that procedure in which the unit failed, if any
};

/// Those whose unit has failed since, and then those that end by `last_date`, the earliest first. With
/// `most`, the time does not grow with the number of units.
std::vector<CalibrationInForce> calibrations_due(Results& results, bool simulated,
                                                 const std::string& last_date,
                                                 std::optional<std::size_t> most);

/// An instrument, as the latest run that had it in this role saw it.
struct InstrumentInUse {
    std::string fixture;
    std::string role;
    std::string serial;
    std::string identity;
    std::string standard;  ///< its id in the register, if it has one
    std::string due;
    std::string run;
};

/// Those with a due date. One that a run has calibrated is left out, since that date may be newer.
std::vector<InstrumentInUse> instruments_calibrated_elsewhere(Results& results, bool simulated);

/// As `Store::failed_calibration`.
std::string failed_calibration(Results& results, const std::string& serial, bool simulated,
                               const std::string& since);

/// As `Store::today`.
Store::Today today_in(Results& results);

}  // namespace calstation
