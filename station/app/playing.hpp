#pragma once

#include "instruments/kinds/tester.hpp"
#include "station/polygraph/playback_source.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

/// Through the sequencer, for its safe states and its handling of a stop. Nothing is judged or stored.
/// Throws unless all of it was played.
Tester::Playback play_signal(const Recording& signal, const RunHeader& header,
                             const RunServices& services);

}  // namespace calstation
