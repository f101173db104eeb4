#pragma once

// For the drivers whose samples come from files that the operator exports.

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "instruments/base/driver_context.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation {

/// The path in an operator's answer, without the quotes that a terminal adds when a file is dropped on it.
std::filesystem::path path_in(const Value& answer);

/// The keys of a fixture that say how to read the files, after these keys of the driver's own.
std::vector<std::string> with_reading_keys(std::vector<std::string> keys);
/// From those keys.
RecordingOptions reading_in(const TomlValue& settings);

/// Calls `fetch` through the backend, so that the transcript holds the samples and a replay needs no file.
Recording observe_recording(const DriverContext& context, const std::string& what,
                            const std::function<Recording()>& fetch);

/// The recordings that a run has used. The same samples twice would look perfectly repeatable.
class UsedRecordings {
public:
    /// Notes it. If its samples were used before, gives the source that they had then.
    std::optional<std::string> add(const Recording& recording);
    std::size_t count() const { return sources_.size(); }

private:
    std::map<std::string, std::string> sources_;  ///< by the digest of the samples
};

}  // namespace calstation
