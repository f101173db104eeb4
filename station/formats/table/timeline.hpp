#pragma once

// From the times of a table's rows to a rate, and the place of each row among the samples.

#include <optional>
#include <string>

#include "station/formats/streams/stretches.hpp"

namespace calstation {

/// When a table's rows were taken.
struct Timeline {
    double rate = 0;                 ///< 0 if the times are uneven
    std::vector<Stretch> stretches;  ///< of rows with no gap between them
    std::size_t samples = 0;         ///< with those that the gaps lack
    double usual_step = 0;           ///< s
    std::string problem;             ///< the first gap or uneven time, as a message with its line
    std::string note;                ///< a sentence on the gaps, the unevenness or the jitter
    std::string doubt;
};

/// The rows of a table, in two series.
struct TimedRows {
    std::string file;
    Series times;  ///< s since the first
    Series lines;
};

/// Times are rounded, so the rate comes from all rows, and is a round number if it can be. `stated_rate` is
/// used where they are rounded too far to tell it. Gaps that make more than `most_samples` count as uneven
/// times.
Timeline timeline_of(const TimedRows& rows, std::optional<double> stated_rate, std::size_t most_samples);

}  // namespace calstation
