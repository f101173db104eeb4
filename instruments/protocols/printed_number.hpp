#pragma once

// What the digits of a reply tell of an instrument's resolution.

#include <string_view>

namespace calstation {

/// One unit of the last digit of a printed number.
double last_digit_of(std::string_view number);

}  // namespace calstation
