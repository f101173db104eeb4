#pragma once

// Decides what a resumed run may keep from the run that was cut short.

#include <map>

#include "station/sequencer/plan.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// What a resumed run takes over: the parts that were finished, and all that their steps left.
struct CarriedOver {
    std::map<std::size_t, Step> steps;  ///< by their place
    std::vector<Calibration> calibrations;
    std::vector<StepInput> inputs;
    std::vector<SourceFile> sources;  ///< that were loaded inside steps
    std::vector<LogEntry> remarks;
    std::vector<InstrumentInfo> instruments;  ///< as they were then
};

/// Refuses a run of anything but the same procedure, parameters, unit, fixture, files and calibrations.
CarriedOver carry_over(const Plan& plan, const RunHeader& header, const Record& earlier, Store& store);

/// A sentence for each run of this unit that found it out of tolerance or adjusted it, and was then neither
/// finished nor resumed. Without them, a fresh run would say only that it was found in tolerance.
std::vector<std::string> findings_of_abandoned_runs(const RunHeader& header, Store& store);

/// Refuses if an instrument that has said who it is was another one before.
void check_same_instruments(const CarriedOver& carried, const RunHeader& header);

/// The file as it is now.
StepInput file_input(const Plan& plan, const std::filesystem::path& path);

}  // namespace calstation
