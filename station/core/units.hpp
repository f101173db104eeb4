#pragma once

// Numbers, units and durations as text: parsing what people type, and printing for them.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace calstation {

/// The whole of `text` as a finite number, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// The whole of `text` as a 64-bit integer, in decimal or as 0x1F. As in Lua, 0xFFFFFFFFFFFFFFFF is -1.
std::optional<std::int64_t> parse_whole(std::string_view text);

/// Also takes an SI prefix after the digits: 4.7k, 100m, 2M.
std::optional<double> parse_prefixed(std::string_view text);

/// One spelling for each unit, to compare by: "Ω", "Ohm" and "ohms" are all "ohm".
std::string canonical_unit(std::string_view unit);

/// The unit as it is printed: "ohm" is "Ω", "degC" is "°C".
std::string unit_symbol(std::string_view unit);

/// At most `digits` significant digits, but never fewer than the whole part has.
std::string format_number(double value, int digits = 6);

/// Every digit that was written or meant, without the noise of arithmetic: for set-points.
inline std::string format_in_full(double value) {
    return format_number(value, 15);
}

std::string with_unit(const std::string& number, std::string_view unit);

/// "0:07", "12:30" or "4:48:00".
std::string format_duration(double seconds);

}  // namespace calstation
