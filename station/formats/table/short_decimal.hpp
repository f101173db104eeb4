#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "station/formats/table/table_options.hpp"

namespace calstation {

/// The quick way for a number such as -12.345 or +1.5E-03, which nearly every cell of a long table is.
/// Nothing for any other cell. Fifteen digits and a power of ten up to 22 are exact in a double, so one
/// multiplication or division rounds as `from_chars` would.
inline std::optional<double> parse_short_decimal(std::string_view cell, Decimal mark) {
    static constexpr std::array powers = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                          1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                          1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const char* at = cell.data();
    const char* const end = at + cell.size();
    const auto take_minus = [&] { return at != end && (*at == '-' || *at == '+') && *at++ == '-'; };
    const auto take_digits = [&](std::uint64_t& number) {
        const char* const first = at;
        for (; at != end && *at >= '0' && *at <= '9'; ++at)
            number = 10 * number + static_cast<unsigned>(*at - '0');
        return at - first;
    };

    const bool is_negative = take_minus();
    std::uint64_t digits = 0;
    auto count = take_digits(digits);
    std::ptrdiff_t exponent = 0;
    if (at != end && mark != Decimal::unknown && *at == (mark == Decimal::point ? '.' : ',')) {
        ++at;
        exponent = -take_digits(digits);
        count -= exponent;
    }
    if (at != end && (*at == 'e' || *at == 'E')) {
        ++at;
        const int sign = take_minus() ? -1 : 1;
        std::uint64_t written = 0;
        if (const auto length = take_digits(written); length == 0 || length > 3) return {};
        exponent += sign * static_cast<std::ptrdiff_t>(written);
    }
    if (at != end || count == 0 || count > 15 || exponent < -22 || exponent > 22) return {};
    const auto whole = static_cast<double>(digits);
    const double value = exponent < 0 ? whole / powers[-exponent] : whole * powers[exponent];
    return is_negative ? -value : value;
}

}  // namespace calstation
