#include "station/core/voltage.hpp"

#include "station/core/units.hpp"

namespace calstation {

std::optional<double> millivolts_per(std::string_view unit) {
    const auto spelling = canonical_unit(unit);
    if (spelling == "V" || spelling == "Volt") return 1e3;
    if (spelling == "mV") return 1;
    if (spelling == "uV") return 1e-3;
    return std::nullopt;
}

}  // namespace calstation
