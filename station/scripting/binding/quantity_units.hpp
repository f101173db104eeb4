#pragma once

// Arithmetic on quantities, and what becomes of their units. Units that do not match are refused. Where a
// unit only looks wrong, the script's supervisor is told of a slip.

#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

/// Converted, or given that unit if it has none. An empty `unit` leaves it as it is.
Quantity in_unit(lua_State* state, const Quantity& quantity, const std::string& unit);
/// Converted within a dimension, and otherwise only named.
Quantity as_unit(lua_State* state, const Quantity& quantity, const std::string& unit);
/// Brings both to one unit, as for a comparison. Beside a difference of temperatures, the other is one too.
void bring_to_one_unit(lua_State* state, Quantity& first, Quantity& second);
/// The value, for a function or a limit that takes it as a pure number.
const Uncertain& as_pure_number(lua_State* state, const Quantity& quantity);
/// Whether it is a quotient of one dimension in two units, such as mV/V, that the script has not named.
bool is_mixed_ratio(const Quantity& quantity);

Quantity add(lua_State* state, const Quantity& left, const Quantity& right);
Quantity subtract(lua_State* state, const Quantity& left, const Quantity& right);
Quantity remainder(lua_State* state, const Quantity& left, const Quantity& right);
Quantity multiply(lua_State* state, const Quantity& left, const Quantity& right);
Quantity divide(lua_State* state, const Quantity& left, const Quantity& right);
Quantity raise_to(lua_State* state, const Quantity& base, const Quantity& exponent);

}  // namespace calstation::lua
