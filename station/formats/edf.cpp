// EDF and EDF+. EDFlib refuses gaps, an unknown length and a µ in a unit, all of which real files have.

#include <algorithm>
#include <cmath>

#include <utility>
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"

namespace calstation {

namespace {

constexpr std::string_view edf_annotations = "EDF Annotations";

/// Reads the fixed-width fields of an EDF header, and names the byte of one that is wrong.
struct EdfHeader {
    std::string_view bytes;
    const std::string& name;

    std::string text(std::size_t at, std::size_t width) const {
        if (at + width > bytes.size())
            fail(Cause::input, "{}: it ends at byte {}, inside its header", name, bytes.size());
        const auto field = bytes.substr(at, width);
        return decode_text(trim(field.substr(0, field.find('\0'))), name);
    }
    double number(std::size_t at, std::size_t width, const char* what, double low, double high) const {
        auto field = text(at, width);
        std::ranges::replace(field, ',', '.');
        const auto value = parse_number(field);
        if (!value || *value < low || *value > high)
            fail(Cause::input, "{}: at byte {}, '{}' cannot be {}", name, at, field, what);
        return *value;
    }
};

/// One signal of an EDF file, with the scale that turns its samples into physical values.
struct EdfSignal {
    Track track;
    std::size_t count = 0;  ///< samples in each data record
    double gain = 1;
    double offset = 0;
};

EdfSignal read_edf_signal(const EdfHeader& header, std::size_t index, std::size_t signals) {
    const auto at = [&](std::size_t before, std::size_t width) {
        return 256 + before * signals + width * index;
    };
    EdfSignal signal{
        {header.text(at(0, 16), 16), header.text(at(96, 8), 8)},
        static_cast<std::size_t>(header.number(at(216, 8), 8, "the samples in a record", 1, 1e8))};
    if (signal.track.name == edf_annotations) return signal;
    const double low = header.number(at(104, 8), 8, "a physical minimum", -1e99, 1e99);
    const double high = header.number(at(112, 8), 8, "a physical maximum", -1e99, 1e99);
    const double least = header.number(at(120, 8), 8, "a digital minimum", -32768, 32767);
    signal.gain =
        (high - low) / (header.number(at(128, 8), 8, "the digital maximum", least + 1, 32767) - least);
    signal.offset = low - signal.gain * least;
    return signal;
}

/// Returns the first onset, which is the record's own.
std::optional<double> read_events(std::string_view bytes, std::vector<Event>& events, const std::string& name,
                                  std::size_t offset) {
    std::optional<double> first;
    for (const auto& entry : split(bytes.substr(0, bytes.find_last_not_of('\0') + 1), '\0')) {
        if (entry.empty()) continue;
        const auto parts = split(entry, '\x14');
        const auto times = split(parts[0], '\x15');
        const auto onset = parse_number(times[0]);
        if (!onset) fail(Cause::input, "{}: the annotations at byte {} are damaged", name, offset);
        if (!first) first = onset;
        for (std::size_t i = 1; i < parts.size(); ++i) {
            if (!parts[i].empty())
                events.push_back({*onset, times.size() > 1 ? parse_number(times[1]).value_or(0) : 0,
                                  valid_utf8(parts[i])});
        }
    }
    return first;
}

}  // namespace

SignalFile parse_edf(std::string_view bytes, const std::string& name, std::size_t most_samples) {
    const EdfHeader header{bytes, name};
    const auto variant = header.text(192, 5);
    const double claimed = header.number(236, 8, "the number of records", -1, 1e8);
    const double seconds = header.number(244, 8, "the length of a record", 0, 1e8);
    const auto count = static_cast<std::size_t>(header.number(252, 4, "the number of signals", 1, 9999));
    std::vector<EdfSignal> signals;
    std::size_t width = 0;
    for (std::size_t i = 0; i < count; ++i)
        width += signals.emplace_back(read_edf_signal(header, i, count)).count;
    check_size(claimed * static_cast<double>(width), most_samples, name);
    std::size_t at = 256 * (count + 1);
    const auto body = bytes.size() - std::min(at, bytes.size());
    const auto records =
        claimed < 0 ? (body + 2 * width - 1) / (2 * width) : static_cast<std::size_t>(claimed);
    if (records == 0 || records * 2 * width > body)
        fail(Cause::input, "{}: it ends at byte {}, after {} of {} records", name, bytes.size(),
             body / (2 * width), records);
    if (body >= (records + 1) * 2 * width)
        fail(Cause::input, "{}: more records follow byte {} than its header counts", name,
             at + records * 2 * width);

    SignalFile file{variant.starts_with("EDF+") ? "edf+" : "edf"};
    for (std::size_t record = 0; record < records; ++record) {
        std::optional<double> onset;
        for (std::size_t own = at; const auto& signal : signals) {
            const auto found = signal.track.name == edf_annotations
                                   ? read_events(bytes.substr(own, 2 * signal.count), file.events, name, own)
                                   : std::nullopt;
            if (!onset) onset = found;
            own += 2 * signal.count;
        }
        if (record == 0) file.start = onset.value_or(0);
        for (auto& [track, samples, gain, offset] : signals) {
            const auto own = bytes.substr(std::exchange(at, at + 2 * samples), 2 * samples);
            if (track.name == edf_annotations) continue;
            if (seconds < 1e-9)
                fail(Cause::input, "{}: at byte 244, records with samples cannot last 0 s", name);
            track.rate = static_cast<double>(samples) / seconds;
            if (variant == "EDF+D") {
                const double place = onset ? std::round((*onset - file.start) * track.rate) : -1;
                if (place < static_cast<double>(track.values.size()))
                    fail(Cause::input, "{}: the record before byte {} has no time, or goes back in time",
                         name, at);
                check_size(place / static_cast<double>(samples) * static_cast<double>(width), most_samples,
                           name);
                track.values.resize(static_cast<std::size_t>(place), NAN);
            }
            for (std::size_t i = 0; i < own.size(); i += 2)
                track.values.push_back(
                    offset + gain * static_cast<std::int16_t>(static_cast<unsigned char>(own[i]) |
                                                              static_cast<unsigned char>(own[i + 1]) << 8));
        }
    }
    for (auto& each : file.events) each.time -= file.start;
    for (auto& each : signals) {
        if (each.track.name != edf_annotations) file.tracks.push_back(std::move(each.track));
    }
    return file;
}

}  // namespace calstation
