// EDF and BDF.

#include "station/formats/codecs.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    for (const auto& each : read_edf({std::string(bytes), "record"}, 100000).tracks)
        require(each.rate > 0 && !each.values.all().empty());
}

}  // namespace calstation::fuzz
