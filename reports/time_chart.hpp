#pragma once

#include "reports/document.hpp"

namespace calstation::report {

/// The annex on where the run's time went. A record that has no account of that gets none, so that its
/// document stays as it was approved.
void add_time_chart(Blocks& blocks, const Record& record);

}  // namespace calstation::report
