#pragma once

// A recording as a transcript holds it: the JSON of an attachment, with every sample exact.

#include <string>

#include "station/core/recording.hpp"

namespace calstation {

std::string recording_text(Recording recording);
Recording parse_recording_text(const std::string& text);

}  // namespace calstation
