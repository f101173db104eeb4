#pragma once

// Where the shipped procedures are found. They lie in groups, one subfolder each, but are named without it.

#include <filesystem>
#include <string>
#include <vector>

namespace calstation {

/// The folder of the shipped procedures itself, then each of its groups.
std::vector<std::filesystem::path> procedure_folders(const std::filesystem::path& library);

/// The names that `require` finds among the shipped procedures, in order.
std::vector<std::string> shipped_modules(const std::filesystem::path& library);

/// Release 0.1 had no groups, and its scripts may name FOLDER/thermistor.lua. If that is absent and
/// FOLDER/sensors/thermistor.lua is there, this gives the latter. Any other path comes back as it is.
std::filesystem::path follow_into_group(const std::filesystem::path& path,
                                        const std::filesystem::path& library);

}  // namespace calstation
