#pragma once

// Writes a sound file a block at a time, so that a long one never has to fit in memory.

#include <filesystem>
#include <functional>
#include <vector>

#include "station/core/modules.hpp"

namespace calstation {

/// Writes stereo as WAV, FLAC or MP3, by the name, in blocks until one is empty. The file appears whole or
/// not at all.
inline ModuleFunction<void(const std::filesystem::path& path, int rate,
                           const std::function<std::vector<float>()>& next)>
    write_stereo{"sound_files"};

}  // namespace calstation
