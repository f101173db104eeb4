#pragma once

#include "station/core/record.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation::cli {

/// A panel for each track. A long track is thinned to the lowest and the highest value of each short stretch,
/// and a trace ends where values are missing or overloaded, so that no line bridges them.
Plot recording_plot(const SignalFile& file, const FileProgress& progress);

}  // namespace calstation::cli
