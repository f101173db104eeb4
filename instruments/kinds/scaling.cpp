#include "instruments/kinds/scaling.hpp"

#include "station/core/measurement.hpp"

namespace calstation {

Scaling::Scaling(const TomlValue& settings) {
    const auto given = settings.find("scale");
    if (!given) return;
    coefficients_ = given->numbers();
    if (coefficients_.size() < 2) given->refuse("[offset, gain] is needed here");
}

double Scaling::operator()(double raw) const {
    if (!is_reading(raw)) return raw;
    double sum = 0;
    for (auto power = coefficients_.size(); power-- > 0;) sum = sum * raw + coefficients_[power];
    return sum;
}

}  // namespace calstation
