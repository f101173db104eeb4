#pragma once

// Reads the laboratory's configuration file.

#include <string>

#include "reports/laboratory.hpp"

namespace calstation {

/// Reads `given`, else $CALSTATION_CONFIG, else calstation/laboratory.toml in the XDG configuration folder,
/// which need not exist.
report::Laboratory load_laboratory(const std::string& given);

}  // namespace calstation
