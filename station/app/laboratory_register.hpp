#pragma once

#include "station/standards/register.hpp"

namespace calstation {

/// The register in `own`, a file or a folder that must exist. If that is empty, the laboratory's: where its
/// configuration says, or else `standards/` and `standards.toml` beside that.
Register find_register(const std::filesystem::path& own, const std::string& configuration);

}  // namespace calstation
