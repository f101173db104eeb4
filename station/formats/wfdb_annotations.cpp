#include <utility>
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"

namespace calstation {

std::vector<Event> parse_annotations(std::string_view bytes, const std::string& name, double rate) {
    constexpr std::string_view symbols = R"( NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r)";
    constexpr std::string_view own_rate = "## time resolution:";
    constexpr unsigned skip = 59;
    constexpr unsigned text = 63;
    std::size_t at = 0;
    const auto take = [&](std::size_t count) {
        if (at + count > bytes.size())
            fail(Cause::input, "{}: it ends at byte {}, with no end mark", name, bytes.size());
        return bytes.substr(std::exchange(at, at + count), count);
    };
    const auto word = [&] {
        const auto pair = take(2);
        return static_cast<unsigned char>(pair[0]) + 256U * static_cast<unsigned char>(pair[1]);
    };
    std::vector<Event> events;
    double sample = 0;
    for (unsigned entry = word(); entry != 0; entry = word()) {
        const unsigned code = entry >> 10;
        const unsigned value = entry & 1023;
        if (code == skip) {
            const unsigned high = word();
            sample += static_cast<std::int32_t>(high << 16 | word());
        } else if (code == text) {
            const auto note = take(value + value % 2).substr(0, value);
            if (!events.empty()) events.back().note = valid_utf8(note.substr(0, note.find('\0')));
        } else if (code < skip) {
            sample += value;
            if (code > 0)
                events.push_back({sample, 0,
                                  code < symbols.size() && symbols[code] != ' '
                                      ? std::string(1, symbols[code])
                                      : fmt::format("[{}]", code)});
        }
    }
    if (!events.empty() && events[0].note.starts_with(own_rate)) {
        rate = parse_number(events[0].note.substr(own_rate.size())).value_or(0);
        if (rate < 1e-9) fail(Cause::input, "{}: its time resolution is not a rate", name);
        events.erase(events.begin());
    }
    for (auto& each : events) each.time /= rate;
    return events;
}

}  // namespace calstation
