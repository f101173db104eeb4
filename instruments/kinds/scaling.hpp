#pragma once

#include <vector>

#include "station/formats/toml_value.hpp"

namespace calstation {

/// The fixture's `scale`, a polynomial with its constant first, which turns a raw value into the unit.
class Scaling {
public:
    explicit Scaling(const TomlValue& settings);
    /// An overload stays one.
    double operator()(double raw) const;

private:
    std::vector<double> coefficients_ = {0, 1};
};

}  // namespace calstation
