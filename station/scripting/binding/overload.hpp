#pragma once

// An instrument says "overload" by the number 9.9E37. Given to a script as a number, one subtraction would
// hide it. So the script gets a quantity of that value, and whatever is computed from it is an overload too.

#include <span>

#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

/// With no arguments, it is what a computation with an overload gives.
Quantity overload(double value = 9.91e37, const std::string& unit = "");
inline bool is_overloaded(const Quantity& quantity) {
    return quantity.origin == Quantity::Origin::overload;
}

/// In place of a unit, it marks the 9.9E37 that a script has written to test for an overload with ==.
constexpr const char* overload_literal = "written";

/// Refuses a comparison whose answer an overload cannot give. It may be tested for, against a huge number.
void check_comparison(const Quantity& first, const Quantity& second);

/// Pushes a number that was read, or an overload. Its unit, which may be empty, is remembered for `measure`.
void push_plain_value(lua_State* state, double value, const std::string& unit);
/// The same for a list.
void push_plain_values(lua_State* state, std::span<const double> values, const std::string& unit);

}  // namespace calstation::lua
