#pragma once

#include <filesystem>
#include <optional>

#include "station/core/recording.hpp"
#include "station/formats/cells.hpp"

namespace calstation {

struct RecordingOptions {
    std::optional<double> rate;  ///< Hz, for a file with no time column
    Decimal decimal = Decimal::unknown;

    /// The columns to read, under these names; all numeric ones if empty. A file with no header must
    /// then have exactly these, in this order.
    std::vector<std::string> channels;
};

/// Reads evenly sampled channels from a table. A gap or a missing value is an error, never bridged.
Recording read_recording(const std::filesystem::path& path, const RecordingOptions& options = {});

std::string recording_csv(const Recording& recording);

}  // namespace calstation
