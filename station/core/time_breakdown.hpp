#pragma once

// Where a run's time went, worked out from its record for people and scripts to read.

#include <string>
#include <vector>

#include "station/core/record.hpp"

namespace calstation {

/// A step with all its attempts, several steps, or what lies outside them.
struct RunStretch {
    /// An older record tells only how much time was `outside_steps`.
    enum class Kind { start, step, other_steps, between_steps, end, outside_steps };

    Kind kind = Kind::step;
    std::string name;
    double seconds = 0;
    TimeShares shares;  ///< as far as the record tells
    std::size_t steps = 0;
    std::size_t retries = 0;   ///< attempts after a step's first
    double retry_seconds = 0;  ///< of those

    /// What `shares` leaves of `seconds`.
    double undivided() const;
};

/// The stretches of a run in their order. They add up to `whole`, and so does each of their shares.
struct TimeBreakdown {
    bool is_virtual = false;
    bool has_ended = true;  ///< if not, this covers only the attempts that were stored
    RunStretch whole;
    std::vector<RunStretch> stretches;
};

/// Only the longest `most_steps` steps get a stretch of their own. Those that a resumed run has carried over
/// took none of its time, and are left out.
TimeBreakdown time_breakdown(const Record& record, std::size_t most_steps);

/// One of the things that a run waits for, under its name for people.
struct TimePart {
    std::string name;
    double seconds = 0;
};

/// The parts that are more than nothing, the longest first. What is undivided is one of them.
std::vector<TimePart> parts_of(const RunStretch& stretch);

/// Writes the seconds of one run, all to the same decimal place.
class SecondsWriter {
public:
    explicit SecondsWriter(double whole);
    /// "12.5 s"
    std::string time(double seconds) const;
    /// "3.1 %" of the whole
    std::string share(double seconds) const;

private:
    double whole_;
    int decimals_;
};

}  // namespace calstation
