#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/limit_table.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    const auto text = decode_text(bytes, "table");
    if (bytes.size() % 4 == 0) parse_limit_table(text, "table");
    const RecordingOptions options{.rate = bytes.size() % 2 == 0 ? std::optional(10.0) : std::nullopt,
                                   .bridge = true,
                                   .most_samples = 100000};
    const auto recording = to_recording(parse_signal_table(text, "table", options), options);
    for (const auto& each : recording.channels) require(each.values.size() == recording.size());
}

}  // namespace calstation::fuzz
