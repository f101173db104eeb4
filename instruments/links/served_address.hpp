#pragma once

// Tells the address of a served twin from that of a real instrument.

#include <string>

namespace calstation {

/// The name of the `ProcessLock` that `sim serve` holds for each of its addresses.
std::string served_lock_name(const std::string& text);

/// Whether a `sim serve` on this computer stands behind the address.
bool is_served(const std::string& address);

}  // namespace calstation
