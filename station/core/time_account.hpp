#pragma once

// Where a run's time went, as its record keeps it.

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace calstation {

/// A stretch of a run, divided by what the run was waiting for. All are s on the station's clock.
struct TimeShares {
    std::map<std::string, double> instruments;  ///< by role
    double waiting = 0;                         ///< the procedure's own waits
    double prompts = 0;                         ///< for the operator
    double sockets = 0;                         ///< for other sockets
    double station = 0;                         ///< for nothing: it was computing, storing or printing

    double total() const;
    TimeShares& operator+=(const TimeShares& other);
};

/// The time of all attempts of one step.
struct StepShares {
    std::size_t place = 0;
    TimeShares shares;
};

/// `start`, `in_steps`, `between_steps` and `end` add up to the run's duration.
struct TimeAccount {
    /// This bounds the size of a header, however many steps the procedure has.
    static constexpr std::size_t most_steps = 200;

    bool is_virtual = false;  ///< the clock was not the wall's
    TimeShares start;         ///< until the first step
    TimeShares in_steps;
    TimeShares between_steps;
    TimeShares end;                 ///< after the last step: the safe state
    std::vector<StepShares> steps;  ///< the longest of `in_steps`, in their order
};

}  // namespace calstation
