#pragma once

// Inside the store: a record from its rows. The caller holds a transaction.

#include <cstdint>

#include "station/core/record.hpp"

namespace calstation {

class Connection;

/// Only its header, its outcome, its steps with their measurements, and its calibrations.
Record read_results(Connection& connection, std::int64_t run);
/// All but its transcript.
Record read_record(Connection& connection, std::int64_t run);

}  // namespace calstation
