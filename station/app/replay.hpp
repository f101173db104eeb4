#pragma once

// Runs a recorded run again from its transcript, with no instruments.

#include <filesystem>

#include "station/sequencer/observer.hpp"

namespace calstation {

/// The record that a replay made, and where it left the path of the original.
struct Replayed {
    Record record;
    std::string departure;  ///< how it differs from the recorded run; empty if it does not
};

/// Reads what `report --format transcript` wrote: the header, the verdict and the transcript, also of the
/// other sockets.
Record read_transcript_file(const std::filesystem::path& path);

/// Runs the recorded procedure and fixture, or another `procedure`, against the transcript. No
/// instrument is touched, and nothing is stored. The `other_sockets` are replayed beside it, unseen.
Replayed replay(Record recorded, const std::filesystem::path& procedure, Observer& observer);

}  // namespace calstation
