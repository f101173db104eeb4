#pragma once

// Reads the laboratory's configuration file.

#include <string>

#include "reports/laboratory.hpp"

namespace calstation {

/// Reading the logo loads Qt, which a command that prints no document can do without.
enum class LaboratoryLogo { read, left_out };

/// Reads `given`, else $CALSTATION_CONFIG, else calstation/laboratory.toml in the XDG configuration folder,
/// which need not exist.
report::Laboratory load_laboratory(const std::string& given, LaboratoryLogo wanted = LaboratoryLogo::read);

}  // namespace calstation
