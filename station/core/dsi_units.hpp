#pragma once

// Units as the Digital SI (D-SI) spells them, such as \kilo\ohm, for writing and reading a DCC.

#include <optional>
#include <string>
#include <string_view>

#include "station/core/unit_table.hpp"

namespace calstation {

/// Empty if D-SI has no such unit. No unit at all is \one.
std::string to_dsi(std::string_view unit);

/// A spelling that `find_conversion` knows, or "dB". A product has its own name if there is one: "ohm" for
/// \kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}. Nothing if the text is not understood.
std::optional<std::string> from_dsi(std::string_view dsi);

/// The product of SI base units that has the dimension of some unit.
struct BaseUnit {
    std::string dsi;
    UnitConversion conversion;  ///< from that unit
};
/// Nothing for a label.
std::optional<BaseUnit> base_unit_of(std::string_view unit);

}  // namespace calstation
