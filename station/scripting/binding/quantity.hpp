#pragma once

// The type `quantity`: a value with its uncertainty and its unit, as a script holds it.

#include <string>
#include <vector>

#include "station/metrology/uncertain.hpp"
#include "station/scripting/binding/interpreter.hpp"

namespace calstation::lua {

/// What a script holds of an uncertain value.
struct Quantity {
    Uncertain value;
    std::string unit;  ///< canonical; empty if it is not known, as after a product
};

template <>
inline constexpr const char* type_name<Quantity> = "quantity";

/// Pushes a quantity, and counts its terms against the memory cap.
template <>
struct Pusher<Quantity> {
    static void push(lua_State* state, const Quantity& quantity);
};

/// A plain number is exact, and has no unit.
Quantity read_quantity(const Arg& given);

/// A list of values that share one unit.
struct Quantities {
    std::vector<Uncertain> values;
    std::string unit;
};
/// Refuses a list that mixes units.
Quantities read_quantities(const Arg& list);
/// Whether it is a quantity, or a list with a quantity in it.
bool has_quantity(const Arg& given);

/// Whichever of the two units is known. Two that differ are refused.
std::string common_unit(const std::string& first, const std::string& second);

/// For the `__index` of a type that has fields of its own besides its methods: gives the method called
/// `key`, or refuses the key and suggests one of the fields and methods.
int give_method(Call& call, const char* type, const std::string& key, const std::vector<Field>& fields);

/// Declares the type, and the function `quantity` that makes one.
void open_quantities(Interpreter& interpreter);
/// Teaches `math`, `tonumber` and `string.format` to take quantities.
void extend_math(Interpreter& interpreter);

}  // namespace calstation::lua
