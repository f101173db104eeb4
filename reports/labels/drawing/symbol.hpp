#pragma once

// Encodes a barcode, with zint.

#include <string>
#include <vector>

#include "reports/labels/layout.hpp"

namespace calstation::label {

/// The modules of a barcode. Code 128 has one row.
struct Symbol {
    std::string name;                     ///< of its symbology, for messages
    std::vector<std::vector<bool>> rows;  ///< true is dark
    int quiet_zone = 0;                   ///< the modules that must stay light beside it

    bool is_linear() const { return rows.size() == 1; }
    /// In modules, with both quiet zones.
    int full_width() const { return static_cast<int>(rows.front().size()) + 2 * quiet_zone; }
};

/// Refuses content that the symbology cannot carry.
Symbol encode(Symbology symbology, const std::string& content);

}  // namespace calstation::label
