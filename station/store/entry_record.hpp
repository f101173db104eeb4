#pragma once

// Inside the store: reads a record straight from an entry of the central database, with no store between.

#include "station/core/record.hpp"
#include "station/store/chain_entry.hpp"

namespace calstation {

/// The run as Store::load gives it, without its notes and transcript. It throws if the entry is no run.
Record record_in(const ChainEntry& entry);
Note note_in(const ChainEntry& entry);

}  // namespace calstation
