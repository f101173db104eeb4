// A bar parts the header, any segment's header, and the bytes of every other file.

#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    const auto parts = split(bytes, '|');
    const auto neighbour = [&](const std::string& name) {
        return std::optional(Bytes(name.ends_with(".hea") ? parts[parts.size() / 2] : parts.back(), name));
    };
    for (const auto& each : read_wfdb(parts[0], "record", neighbour, {.most_samples = 100000}).tracks)
        require(each.rate > 0 && !each.values.all().empty());
}

}  // namespace calstation::fuzz
