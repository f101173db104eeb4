#pragma once

// Runs what the operator has asked for in the Run tab, with no Qt in it.

#include <map>

#include "station/app/batch.hpp"
#include "station/console/bench_job.hpp"
#include "station/console/console.hpp"

namespace calstation::console {

/// What the operator has filled in to start a run.
struct RunRequest {
    std::string procedure;
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
    std::vector<SocketUnit> units;  ///< in place of `serial`, if the fixture has sockets
};

/// How one unit's run ended, as the window shows it.
struct UnitOutcome {
    Verdict verdict = Verdict::error;
    std::string id;  ///< of the run; empty if it was not stored
    std::string text;
    std::string socket;
};

/// Runs the procedure and stores its records. Call it on the job's thread. There is one outcome for each
/// unit.
std::vector<UnitOutcome> run_request(const RunRequest& request, const Places& places, BenchJob& job);

}  // namespace calstation::console
