#pragma once

// Inside the store: the SHA-256 chain over finished runs and their notes. docs/store.md gives the method.

#include "station/store/connection.hpp"

namespace calstation {

/// Within the transaction that finishes the run, or that adds note number `note` to it. Returns the digest.
std::string add_link(Connection& connection, std::int64_t run, std::int64_t note = 0);

/// Whether the run's rows are still those that were linked.
bool is_intact(Connection& connection, std::int64_t run);

}  // namespace calstation
