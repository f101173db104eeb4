#pragma once

// Where things are on this computer: what is shipped, the store, the configuration and the cache.

#include <filesystem>
#include <string>
#include <vector>

namespace calstation {

/// Where the shipped procedures are.
std::filesystem::path procedure_folder();

std::vector<std::filesystem::path> shipped_procedures();
std::vector<std::filesystem::path> shipped_fixtures();

/// A shipped one by its name, or the user's own by its path.
std::filesystem::path find_procedure(const std::string& name);
std::filesystem::path find_fixture(const std::string& name);

/// `given`, else $CALSTATION_DB, else in the XDG data folder.
std::filesystem::path store_path(const std::string& given);

std::filesystem::path configuration_folder();
/// Empty if none is named and the usual one is absent.
std::filesystem::path configuration_path(const std::string& given);

/// A file or a URL, as given or from $CALSTATION_DB; empty if neither names one.
std::string store_address(const std::string& given);
std::filesystem::path cache_folder();

}  // namespace calstation
