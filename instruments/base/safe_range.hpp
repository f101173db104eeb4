#pragma once

#include <string_view>

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// The range within which a fixture allows a set-point.
struct SafeRange {
    double low;
    double high;

    /// From `limits.NAME = { min, max }` of the role, which may narrow `widest` but not widen it.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest) {
        return from(setup, name, widest, widest);
    }
    /// An end that the fixture does not give is that of `usual`.
    static SafeRange from(const InstrumentSetup& setup, std::string_view name, SafeRange widest,
                          SafeRange usual);

    /// Refuses a value outside the range; it is never clipped.
    void enforce(const DriverContext& context, std::string_view what, double value,
                 std::string_view unit) const;
};

}  // namespace calstation
