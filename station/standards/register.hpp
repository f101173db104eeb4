#pragma once

// The register: TOML files that describe each standard once.

#include <filesystem>

#include "station/core/record.hpp"
#include "station/standards/registered_standard.hpp"

namespace calstation {

/// One of those files, and the standards in it.
struct RegisterFile {
    std::filesystem::path path;
    SourceFile source;  ///< as a record keeps it
    std::vector<RegisteredStandard> standards;
};

/// All the files, and where they were looked for.
struct Register {
    std::vector<std::filesystem::path> places;  ///< files and folders, which need not exist
    std::vector<RegisterFile> files;

    /// By its id, in any letter case; null if there is none.
    const RegisteredStandard* find(const std::string& id) const;
    const RegisterFile* file_of(const std::string& id) const;
    std::vector<RegisteredStandard> standards() const;
    /// Says that there is no such standard, where it was looked for, and which are there.
    std::string absence_of(const std::string& id) const;
};

/// Reads each place that exists; of a folder, its .toml files. Refuses an id that is there twice.
Register load_register(const std::vector<std::filesystem::path>& places);
/// From the files that a record keeps.
Register unpack_register(const std::vector<SourceFile>& sources);
RegisterFile parse_register_file(const std::string& bytes, const std::filesystem::path& path);

}  // namespace calstation
