#pragma once

// The type `curve`, which a fit or a stored calibration gives a script.

#include "station/metrology/fit.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

/// What a script holds of a fit, or of a stored calibration, which has no points.
struct CurveWithPoints {
    Fit fit;
    FitData data;
    Quantity::Origin x_origin = Quantity::Origin::stated;  ///< so that a difference of temperatures stays one
    Quantity::Origin y_origin = Quantity::Origin::stated;
};

template <>
inline constexpr const char* type_name<CurveWithPoints> = "curve";

/// Makes a shape from a Lua function of x and the list of coefficients.
Shape read_shape(Interpreter& interpreter, const Arg& function);

}  // namespace calstation::lua
