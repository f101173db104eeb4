#pragma once

// The dimension of a unit, from the table of units.

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace calstation {

/// The power of each base unit, by its symbol: "N" has kg 1, m 1 and s −2. An angle has "rad", a ratio has
/// none, and a label gives nothing.
std::optional<std::map<std::string, int>> base_powers(std::string_view unit);

}  // namespace calstation
