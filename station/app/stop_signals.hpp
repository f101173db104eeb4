#pragma once

// Turns the signals that would kill or suspend the process into a request to stop, so that the bench is left
// safe.

#include "station/sequencer/run.hpp"

namespace calstation {

/// From now on SIGINT, SIGQUIT, SIGTERM and SIGHUP only set the request that is returned. A SIGHUP that is
/// ignored, as under nohup, stays so.
StopRequest& stop_on_signals();

/// The same for a run at a terminal, which cannot be suspended either: Ctrl-Z asks it to stop too.
StopRequest& stop_run_on_signals();

/// Once the run is stored and filed. If the terminal then blocks, the program can be ended as any other.
void end_on_signals();

}  // namespace calstation
