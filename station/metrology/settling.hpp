#pragma once

// Whether readings show that a signal has settled. docs/settling.md gives the rules in words.

#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace calstation {

/// What holds for all the signals that are watched together.
struct SettlingRule {
    double over = 0;            ///< s, the least that the readings must span
    double time_constant = 0;   ///< s, the slowest that a signal may have
    std::size_t readings = 8;   ///< the fewest that count; at least 4
    bool may_be_frozen = true;  ///< false if no gauge stands behind the readings
};

/// One signal, with what is asked of it. All is in one unit.
struct WatchedSignal {
    std::vector<double> values;  ///< NaN stands for an overload
    double within = 0;
    double resolution = 0;       ///< 0 if it is not known
    std::optional<double> from;  ///< the value that it must have left
    double min = -std::numeric_limits<double>::infinity();
    double max = std::numeric_limits<double>::infinity();
};

/// What the latest readings show.
struct Settling {
    /// Any but the first says why a signal does not count as settled.
    enum class State {
        settled,
        too_few,  ///< readings, or too short a time
        overload,
        unmoved,  ///< it is still at `from`
        outside,  ///< of `min` and `max`
        coarse,   ///< the gauge's step is wider than the band
        frozen,   ///< the gauge has stopped dead
        noisy,
        moving,
        unproven,  ///< it shows no movement, but the readings could hide one
    };

    State state = State::too_few;
    std::size_t signal = 0;  ///< the one that has not settled
    std::size_t first = 0;   ///< the readings from this one on were judged
    double spread = 0;       ///< the highest of those less the lowest
    double slope = 0;        ///< a second
};

/// `times` rise, and each signal has a value for each. The signals must all be settled in one stretch of the
/// latest readings; the shortest is taken.
Settling judge_settling(std::span<const double> times, std::span<const WatchedSignal> signals,
                        const SettlingRule& rule);

}  // namespace calstation
