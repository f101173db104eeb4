#pragma once

// Runs what the operator has asked for in the Run tab, with no Qt in it.

#include <map>

#include "station/app/batch.hpp"
#include "station/console/bench_job.hpp"
#include "station/console/console.hpp"

namespace calstation::console {

/// What the operator has said of the unit, its owner and the room.
struct UnitDetails {
    ItemDetails item;
    std::string customer;
    std::optional<double> temperature;  ///< °C
    std::optional<double> humidity;     ///< %
};

/// What the operator has filled in to start a run.
struct RunRequest {
    std::string procedure;
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
    std::vector<SocketUnit> units;  ///< in place of `serial`, if the fixture has sockets
    UnitDetails details;
    std::string resumes;  ///< the id of a run that was cut short, whose settings it takes
    std::string override_reason;
};

/// How one unit's run ended, as the window shows it.
struct UnitOutcome {
    Verdict verdict = Verdict::error;
    std::string id;  ///< of the run; empty if it was not stored
    std::string text;
    std::string socket;
    std::string condition;  ///< as found and as left, in a sentence
    bool is_found_out = false;
    bool can_be_overridden = false;  ///< it was refused for a standard that is overdue or is the wrong one
};

/// The settings that give a procedure the parameters of that run.
std::map<std::string, std::string> settings_of(const RunHeader& header);

/// Runs the procedure and stores its records. Call it on the job's thread. There is one outcome for each
/// unit.
std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job);

}  // namespace calstation::console
