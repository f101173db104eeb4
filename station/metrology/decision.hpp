#pragma once

// Judges a value that has an uncertainty against its limits.

#include <functional>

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

/// What random trials have to say in a decision.
enum class MonteCarloUse { none, checks, decides };

/// Gives the measurement its value, uncertainty, decision and verdict. With several `values` it is a series,
/// and the worst of them decides. `now_and_then` is called during trials.
void decide(Measurement& measurement, std::span<const Uncertain> values, const DecisionRule& rule,
            MonteCarloUse use = MonteCarloUse::none, const std::function<void()>& now_and_then = {});

}  // namespace calstation
