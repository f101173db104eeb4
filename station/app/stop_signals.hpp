#pragma once

// Turns the signals that would kill the process into a request to stop, so that the bench is left safe.

#include "station/sequencer/run.hpp"

namespace calstation {

/// From now on SIGINT, SIGTERM and SIGHUP only set the request that is returned.
StopRequest& stop_on_signals();

}  // namespace calstation
