#include "station/scripting/binding/overload.hpp"

#include <cmath>

namespace calstation::lua {

Quantity overload(double value, const std::string& unit) {
    return {value, unit, Quantity::Origin::overload};
}

void check_comparison(const Quantity& first, const Quantity& second) {
    const auto& overloaded = is_overloaded(first) ? first : second;
    const double other = std::abs((is_overloaded(first) ? second : first).value.value());
    const bool is_as_read =
        std::abs(std::abs(overloaded.value.value()) / overload().value.value() - 1) > 1e-4;
    // An open circuit does have more ohms than any limit, and no meter reads 10 kV.
    const bool is_known = is_as_read ? overloaded.unit == "ohm" || other >= 1e4 : other >= 1e30;
    if (is_known && is_overloaded(first) != is_overloaded(second)) return;
    fail(Cause::refused,
         "an overload cannot be compared with {}; check the leads and the range, or test for it with "
         "math.abs(x) > 1e37",
         is_overloaded(first) && is_overloaded(second) ? "another" : "an ordinary value");
}

void push_plain_value(lua_State* state, double value, const std::string& unit) {
    if (is_overload(value)) return push(state, overload(value, unit));
    Interpreter::of(state).plain_values().note(value, unit);
    push(state, value);
}

void push_plain_values(lua_State* state, std::span<const double> values, const std::string& unit) {
    Interpreter::of(state).plain_values().note(values, unit);
    lua_createtable(state, static_cast<int>(values.size()), 0);
    for (lua_Integer place = 0; const double value : values) {
        if (is_overload(value)) {
            push(state, overload(value, unit));
        } else {
            push(state, value);
        }
        lua_rawseti(state, -2, ++place);
    }
}

}  // namespace calstation::lua
