#pragma once

#include <string>

#include "reports/laboratory.hpp"

namespace calstation {

/// From `given`, else $CALSTATION_CONFIG, else calstation/laboratory.toml in the XDG configuration folder,
/// which need not exist.
report::Laboratory load_laboratory(const std::string& given);

}  // namespace calstation
