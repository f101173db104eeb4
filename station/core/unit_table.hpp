#pragma once

// The one table of units: those of UDUNITS-2, and the spellings of a bench. Any other unit is a label, which
// equals only itself.

#include <optional>
#include <string>
#include <string_view>

namespace calstation {

/// Turns values in one unit into another of the same dimension.
struct UnitConversion {
    double factor = 1;
    double offset = 0;  ///< not 0 only between scales of temperature

    /// Rid of the last bits of rounding, so that a value on a limit is on it in any unit.
    double operator()(double value) const;
    bool changes_nothing() const { return factor == 1 && offset == 0; }
};

/// Nothing unless both have one dimension, or are the same label. An angle is a dimension here, and a
/// reciprocal is another: neither % and deg, nor s and Hz, convert. The unit of a pure number is "1".
std::optional<UnitConversion> find_conversion(std::string_view from, std::string_view to);

bool is_label(std::string_view unit);
/// For %, ppm, mV/V and the like.
bool is_ratio(std::string_view unit);
bool is_temperature(std::string_view unit);
/// For °C and °F, whose zero is not that of the kelvin.
bool is_shifted_scale(std::string_view unit);

/// The unit of first · second^power, by a name of its own if it has one: V/mA is "kohm". It is "1" if they
/// cancel, and nothing if either is a label that does not.
std::optional<std::string> derive_unit(std::string_view first, std::string_view second, int power);

/// "ohm" for "kohm". A unit with no prefix is given back.
std::string without_prefix(std::string_view unit);

}  // namespace calstation
