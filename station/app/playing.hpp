#pragma once

// Plays a signal through the tester outside any procedure, for the `play` command and the console's player.

#include "instruments/kinds/tester.hpp"
#include "station/polygraph/playback_source.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

/// Plays through the sequencer, for its safe states and its handling of a stop. Nothing is judged or
/// stored. Throws unless all of it was played.
Tester::Playback play_signal(const Recording& signal, const RunHeader& header, const RunServices& services);

}  // namespace calstation
