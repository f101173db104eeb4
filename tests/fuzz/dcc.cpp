#include <cmath>

#include "station/formats/dcc_reader.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    const auto certificate = read_dcc(bytes, "certificate.xml");
    require(!certificate.points.empty() || !certificate.curves.empty());
    for (const auto& point : certificate.points)
        require(std::isfinite(point.at + point.correction) && point.uncertainty >= 0 && point.k >= 1);
}

}  // namespace calstation::fuzz
