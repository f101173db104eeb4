#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// The range within which a fixture allows a set-point.
struct SafeRange {
    double low;
    double high;

    /// From `limits.NAME = { min, max }` of the role, which may narrow `widest` but not widen it. A limit of
    /// any other name is refused, since a misspelt one would protect nothing.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest) {
        return from(setup, name, widest, widest);
    }
    /// An end that the fixture does not give is that of `usual`.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest,
                          SafeRange usual);
    /// For an instrument with several limits, of which `all_names` lists every one.
    static SafeRange from_among(const InstrumentSetup& setup, const std::vector<std::string>& all_names,
                                std::string_view name, SafeRange widest);

    /// Refuses a value outside the range; it is never clipped.
    void enforce(const DriverContext& context, std::string_view what, double value,
                 std::string_view unit) const;
};

}  // namespace calstation
