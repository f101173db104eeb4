#pragma once

#include "station/formats/table/rows.hpp"

namespace calstation {

/// Whether a row's first text says that it sums up others. "Mean" is `sure`. "Max" is only `possible`, since
/// it may also be the name of a person or a point.
enum class SummaryLabel { none, possible, sure };
SummaryLabel summary_label_of(const Row& row);

}  // namespace calstation
