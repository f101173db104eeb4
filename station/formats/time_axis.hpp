#pragma once

// Changes to the time axis of a file's tracks. `made_even` in signal_file.hpp is the public one.

#include "station/formats/signal_file.hpp"

namespace calstation {

/// With every track at the fastest rate. A slower one may have no missing values and no overloads.
SignalFile at_one_rate(SignalFile file, const Remark& remark, const FileProgress& progress);

/// Refuses a track with no rate, and says how to give it one.
void require_rates(const SignalFile& file);

/// Leaves what lies between two times on the file's own axis. Samples count as seconds where there is no
/// rate.
void cut_to_part(SignalFile& file, std::optional<double> from, std::optional<double> to);

}  // namespace calstation
