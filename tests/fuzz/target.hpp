#pragma once

// What each fuzz target implements, and may call.

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "station/core/error.hpp"

namespace calstation::fuzz {

/// Each file of this folder is a program, and defines this. An `Error` is a proper refusal; any other
/// exception, like a crash, is a finding.
void feed(std::string_view bytes);

inline void require(bool holds) {
    if (!holds) std::abort();
}

}  // namespace calstation::fuzz
