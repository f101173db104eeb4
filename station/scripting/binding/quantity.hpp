#pragma once

// The type `quantity`: a value with its uncertainty and its unit, as a script holds it.

#include <string>
#include <utility>
#include <vector>

#include "station/metrology/uncertain.hpp"
#include "station/scripting/binding/interpreter.hpp"

namespace calstation::lua {

/// What a script holds of an uncertain value.
struct Quantity {
    /// How it came by its unit.
    enum class Origin {
        stated,         ///< by an instrument or the script; in °C, it is a temperature
        derived,        ///< from the units in a product or a quotient
        difference,     ///< of two temperatures
        less_a_number,  ///< a temperature less a plain number, which may be a difference or a correction
        overload,       ///< it is no value at all; see overload.hpp
    };
    /// Where a product with plain numbers has dropped the unit: which that was, and those numbers.
    struct Scaling {
        std::string unit;
        std::vector<double> factors;
    };

    Uncertain value;
    std::string unit;  ///< canonical; empty if it is not known, and "1" for a pure number
    Origin origin = Origin::stated;
    Scaling scaling;
    std::string gauge_unit;  ///< of a reading that was converted for its kind, the unit that the gauge shows

    /// As a script and a record have it, in which a quotient of equal units has none.
    std::string shown_unit() const { return unit == "1" && origin == Origin::derived ? "" : unit; }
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

std::vector<Quantity> read_quantity_list(const Arg& list);

/// A list of values that share one unit.
struct Quantities {
    std::vector<Uncertain> values;
    std::string unit;
    Quantity::Origin origin = Quantity::Origin::stated;
    Quantity::Scaling scaling;

    /// A value of the same sort, such as their mean.
    Quantity like(Uncertain value) const { return {std::move(value), unit, origin, scaling}; }
};
/// Converts them to `unit`, or else to that of the first which has one.
Quantities read_quantities(const Arg& list, const std::string& unit = "");
/// Whether it is a quantity, or a list with a quantity in it.
bool has_quantity(const Arg& given);

/// For the `__index` of a type that has fields of its own besides its methods: gives the method called
/// `key`, or refuses the key and suggests one of the fields and methods.
int give_method(Call& call, const char* type, const std::string& key, const std::vector<Field>& fields);

/// Declares the type, and the function `quantity` that makes one.
void open_quantities(Interpreter& interpreter);
/// Teaches `math`, `tonumber` and `string.format` to take quantities.
void extend_math(Interpreter& interpreter);

}  // namespace calstation::lua
