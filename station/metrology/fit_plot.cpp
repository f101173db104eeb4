#include "station/metrology/fit_plot.hpp"

#include <cmath>

#include "station/core/units.hpp"

namespace calstation {

Plot fit_plot(const Fit& fit, const FitData& data, const std::string& x_label, const std::string& y_label) {
    constexpr int steps = 200;
    const auto& curve = fit.curve;
    Trace line{"fit", "reference"};
    for (int step = 0; step <= steps; ++step) {
        line.x.push_back(std::lerp(curve.low, curve.high, static_cast<double>(step) / steps));
        line.y.push_back(curve.predict(line.x.back()).value());
    }
    const auto with = [](const std::string& label, const std::string& unit) {
        return unit.empty() ? label : label + " (" + unit_symbol(unit) + ")";
    };
    const auto x = values_of(data.x);
    return {.x_label = with(x_label, curve.x_unit),
            .panels = {{with(y_label, curve.y_unit), {line, {"points", "points", x, values_of(data.y)}}},
                       {with("Residual", curve.y_unit), {{"points", "points", x, fit.residuals}}}}};
}

}  // namespace calstation
