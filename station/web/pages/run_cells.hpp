#pragma once

// A run as the lists of runs show it.

#include "reports/document.hpp"
#include "station/query/answers.hpp"

namespace calstation::web {

/// Its start in UTC, as a link to its page.
report::Field started_field(const RunRow& run);
/// With a word on why it does not count, if it is for debugging or has a mock.
report::Field verdict_field(const RunRow& run);
/// "line-2, socket 3".
std::string place_of_run(const RunRow& run);
/// The address of its unit's page; empty if it has no serial number.
std::string unit_link(const std::string& serial, bool simulated);

}  // namespace calstation::web
