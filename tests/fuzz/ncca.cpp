#include "station/core/registry.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    for (const auto& each :
         find_named(Registered<DeviceFormat>::all(), "ncca")->parse(bytes, "chart", 100000).tracks)
        require(each.rate > 0 && !each.values.empty());
}

}  // namespace calstation::fuzz
