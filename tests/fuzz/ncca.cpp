#include "station/formats/codecs.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    for (const auto& each : parse_ncca(bytes, "chart", 100000).tracks)
        require(each.rate > 0 && !each.values.empty());
}

}  // namespace calstation::fuzz
