#pragma once

#include <functional>
#include <limits>

#include "instruments/bench/bench.hpp"
#include "station/core/record.hpp"
#include "station/metrology/decision.hpp"

namespace calstation {

class Run;

struct PlannedStep {
    std::string name;
    StepKind kind = StepKind::step;
    int retries = 0;
    double timeout = std::numeric_limits<double>::infinity();  ///< s for each attempt
    double expected_seconds = 1;                               ///< for the time left
    bool stop_on_failure = false;
    DecisionRule rule;
    /// Of a teardown: the place of the first step of its procedure. It runs if that place was reached.
    std::size_t cleans_up_from = 0;
    std::function<void(Run&)> body;
    std::string part;    ///< steps of one part are carried over together when a run is resumed
    bool meets = false;  ///< sockets begin it together
};

/// All that a procedure declares, with its sub-procedures laid out in line.
struct Plan {
    ProcedureInfo procedure;
    std::map<std::string, Value> parameters;
    Needs needs;
    std::string unit;  ///< the role that is itself under test, if one is
    DecisionRule rule;
    std::vector<PlannedStep> steps;
    std::vector<LogEntry> notes;  ///< logged while it was loading
    bool judges = true;           ///< false for plain work, such as a playback, that has no unit to judge
};

}  // namespace calstation
