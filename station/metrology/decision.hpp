#pragma once

// Judges a value that has an uncertainty against its limits.

#include "station/metrology/uncertain.hpp"

namespace calstation {

/// How uncertainty counts when a value is compared with its limits (ILAC-G8, ANSI/NCSL Z540.3).
struct DecisionRule {
    /// The rules that can be chosen; `parse` gives their names.
    enum class Kind { simple, guard_band, method_6, four_way, four_way_lenient };

    Kind kind = Kind::simple;
    double band = 1;  ///< in expanded uncertainties

    /// "simple", "guard-band", "guard-band=1.5", "method-6", "four-way" or "four-way-lenient".
    static DecisionRule parse(std::string_view text);
    std::string name() const;
};

/// Gives the measurement its value, uncertainty, decision and verdict, and returns the value that
/// decided. With several `values` the measurement is a series, and that is the worst of them.
Uncertain decide(Measurement& measurement, std::span<const Uncertain> values, const DecisionRule& rule);

}  // namespace calstation
