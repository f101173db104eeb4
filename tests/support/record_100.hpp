#pragma once

// The reference beats of MIT-BIH's record 100.

#include "station/formats/signal_file.hpp"

namespace calstation::test {

/// The times of the annotations that mark a beat in this record: normal, atrial and ventricular.
inline std::vector<double> annotated_beats(const SignalFile& file, double until = 1e9) {
    std::vector<double> times;
    for (const auto& event : file.events) {
        if (event.time < until && (event.label == "N" || event.label == "A" || event.label == "V"))
            times.push_back(event.time);
    }
    return times;
}

}  // namespace calstation::test
