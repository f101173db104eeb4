#pragma once

#include <optional>

#include "station/metrology/fit.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

/// What a script holds of a fit, or of a stored calibration, which has no points.
struct Fitted {
    Fit fit;
    FitData data;
};

template <>
inline constexpr const char* type_name<Fitted> = "curve";

/// A Lua function of x and the list of coefficients.
Shape read_shape(Interpreter& interpreter, const Arg& function);

/// The library `fit`, and the type `curve`.
void open_curves(Interpreter& interpreter);

}  // namespace calstation::lua
