#pragma once

// Asks the database for all that the study of one measurement shows.

#include <string>
#include <vector>

#include "station/quality/measurement_groups.hpp"

namespace calstation {

/// So many of the latest groups get charts and a section of their own.
constexpr std::size_t most_groups_in_detail = 8;

/// One measurement, as far as it was read.
struct MeasurementReading {
    Attempts attempts = Attempts::first;
    std::string sentence_on_attempts;
    std::size_t other_attempts = 0;   ///< values that were left out because another attempt counts
    RunField period = RunField::day;  ///< of the cells
    std::vector<MeasurementGroup> groups;
    std::vector<CapabilityStudy> capabilities;  ///< one for each group
    std::vector<Change> changes;                ///< of its procedures' versions, and of its own limits
};

/// Says why these runs have no such number, as far as the latest of them tell.
[[noreturn]] void refuse_absent_measurement(Results& results, const RunFilter& filter,
                                            const MeasurementChoice& choice);

/// It is an error if none of the runs has the measurement.
MeasurementReading read_measurement(Results& results, const StudyScope& scope,
                                    const MeasurementQuestion& question);

}  // namespace calstation
