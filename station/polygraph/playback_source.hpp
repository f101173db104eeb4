#pragma once

// From the name of a file or a generator to a signal that the tester can play.

#include <map>
#include <optional>

#include "station/core/recording.hpp"
#include "station/formats/signal_file.hpp"
#include "station/polygraph/chart.hpp"
#include "station/polygraph/generators.hpp"

namespace calstation {

/// How a source is to be taken.
struct SourceOptions {
    std::vector<std::string> channels;  ///< those to play; if empty, all that the source has
    std::optional<double> seconds;      ///< a generator's duration, or the most to take from a file
    bool rescale = false;               ///< shrinks or shifts a channel that lies outside `travel`
    chart::Ranges travel = chart::reach;
    RecordingOptions file;
};

/// A signal that is ready to play, and where it came from.
struct PlaybackSource {
    Recording signal;                             ///< at the tester's rate, and within its travel
    std::map<std::string, Generator> generators;  ///< by channel, with every setting
    std::vector<std::string> remarks;             ///< how the signal differs from what was named
};

/// Whether the text names a file rather than a generator.
bool names_a_file(const std::string& source);

/// `source` is a file, a generator for all channels ("sine:frequency=0.5"), or one for each
/// ("cardio=sine:frequency=2;gsr=sweep"). Refuses what the tester cannot play.
PlaybackSource open_source(const std::string& source, const SourceOptions& options);

}  // namespace calstation
