#pragma once

#include "station/formats/toml_value.hpp"
#include "station/standards/registered_standard.hpp"

namespace calstation {

/// Reads a certificate's `corrections`, and sorts them into tables. What a line does not say is taken from
/// the certificate, and a drift from the standard too.
std::vector<CorrectionTable> read_correction_lines(const TomlValue& certificate, const TomlValue& standard);

}  // namespace calstation
