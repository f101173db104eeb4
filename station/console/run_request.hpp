#pragma once

#include <map>

#include "station/console/console.hpp"
#include "station/console/bench_job.hpp"
#include "station/app/batch.hpp"

namespace calstation::console {

struct RunRequest {
    std::string procedure;
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
    std::vector<SocketUnit> units;  ///< in place of `serial`, if the fixture has sockets
};

struct UnitOutcome {
    Verdict verdict = Verdict::error;
    std::string id;
    std::string text;
    std::string socket;
};

/// On the session's thread. One ending for each unit.
std::vector<UnitOutcome> carry_out(const RunRequest& request, const Places& places, BenchJob& job);

}  // namespace calstation::console
