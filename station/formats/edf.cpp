// EDF, EDF+ and BDF. EDFlib refuses gaps, an unknown length and a µ in a unit, all of which real files have.

#include <algorithm>
#include <cmath>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/streams/stretches.hpp"

namespace calstation {

namespace {

/// Reads the fixed-width fields of an EDF header, and names the byte of one that is wrong.
struct EdfHeader {
    const Bytes& bytes;

    std::size_t sample_bytes() const { return bytes.read(0, 1) == "\xFF" ? 3 : 2; }
    std::string text(std::size_t at, std::size_t width) const {
        if (at + width > bytes.size())
            fail(Cause::input, "{}: it ends at byte {}, inside its header", bytes.name(), bytes.size());
        const auto field = bytes.view(at, width);
        return decode_text(trim(field.substr(0, field.find('\0'))), bytes.name());
    }
    double number(std::size_t at, std::size_t width, const char* what, double low, double high) const {
        auto field = text(at, width);
        std::ranges::replace(field, ',', '.');
        const auto value = parse_number(field);
        if (!value || *value < low || *value > high)
            fail(Cause::input, "{}: at byte {}, '{}' cannot be {}", bytes.name(), at, field, what);
        return *value;
    }
};

/// One signal of an EDF file: where its samples are, and the scale that turns them into physical values.
struct EdfSignal {
    Track track;
    std::size_t count = 0;  ///< samples in each data record
    double gain = 1;
    double offset = 0;
    std::size_t place = 0;  ///< bytes before it in a record

    bool holds_annotations() const {
        return track.name == "EDF Annotations" || track.name == "BDF Annotations";
    }
};

/// The data records of a file.
struct EdfRecords {
    Bytes bytes;
    std::size_t sample_bytes = 2;
    std::size_t first_byte = 0;
    std::size_t size = 0;  ///< bytes of each
    std::size_t count = 0;
    double seconds = 0;
};

EdfSignal read_edf_signal(const EdfHeader& header, std::size_t index, std::size_t signals) {
    const auto at = [&](std::size_t before, std::size_t width) {
        return 256 + before * signals + width * index;
    };
    EdfSignal signal{
        {header.text(at(0, 16), 16), header.text(at(96, 8), 8)},
        static_cast<std::size_t>(header.number(at(216, 8), 8, "the samples in a record", 1, 1e8))};
    if (signal.holds_annotations()) return signal;
    const double most = header.sample_bytes() == 3 ? 8388607 : 32767;
    const double low = header.number(at(104, 8), 8, "a physical minimum", -1e99, 1e99);
    const double high = header.number(at(112, 8), 8, "a physical maximum", -1e99, 1e99);
    const double least = header.number(at(120, 8), 8, "a digital minimum", -most - 1, most);
    signal.gain =
        (high - low) / (header.number(at(128, 8), 8, "the digital maximum", least + 1, most) - least);
    signal.offset = low - signal.gain * least;
    return signal;
}

void decode_edf_samples(std::string_view stored, std::size_t sample_bytes, const EdfSignal& signal,
                        std::span<double> into) {
    const auto* byte = reinterpret_cast<const unsigned char*>(stored.data());
    for (double& value : into) {
        const int high =
            static_cast<signed char>(byte[sample_bytes - 1]);  // NOLINT(bugprone-signed-char-misuse)
        const int code = sample_bytes == 2 ? 256 * high + byte[0] : 65536 * high + 256 * byte[1] + byte[0];
        value = signal.offset + signal.gain * code;
        byte += sample_bytes;
    }
}

Series stored_edf_samples(const EdfRecords& records, const EdfSignal& signal) {
    return {records.count * signal.count, [records, signal](std::size_t first, std::span<double> into) {
                // Whole records are viewed, so that the other signals find theirs without reading them again.
                const auto together = (std::size_t{4} << 20) / records.size;
                const auto end_record = (first + into.size() - 1) / signal.count + 1;
                for (auto viewed = first / signal.count; !into.empty();) {
                    const auto record = first / signal.count;
                    const auto at = records.first_byte + record * records.size;
                    if (together > 0 && record >= viewed) {
                        viewed = std::min(end_record, record + together);
                        records.bytes.view(at, (viewed - record) * records.size);
                    }
                    const auto count = std::min(into.size(), signal.count - first % signal.count);
                    const auto stored =
                        records.bytes.view(at + signal.place + first % signal.count * records.sample_bytes,
                                           count * records.sample_bytes);
                    decode_edf_samples(stored, records.sample_bytes, signal, into.first(count));
                    into = into.subspan(count);
                    first += count;
                }
            }};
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

/// Reads the events and the start into `file`. With `has_gaps`, gives the seconds from the start to each
/// record that does not follow the one before it at once.
std::map<std::size_t, double> read_annotations(const EdfRecords& records,
                                               const std::vector<EdfSignal>& signals, bool has_gaps,
                                               SignalFile& file) {
    const auto& name = records.bytes.name();
    std::map<std::size_t, double> restarts = {{0, 0}};
    if (!has_gaps && std::ranges::none_of(signals, &EdfSignal::holds_annotations)) return restarts;
    for (std::size_t record = 0; record < records.count; ++record) {
        const auto at = records.first_byte + record * records.size;
        std::optional<double> onset;
        for (const auto& signal : signals) {
            if (!signal.holds_annotations()) continue;
            const auto found =
                read_events(records.bytes.view(at + signal.place, records.sample_bytes * signal.count),
                            file.events, name, at + signal.place);
            if (!onset) onset = found;
        }
        if (record == 0) file.start = onset.value_or(0);
        if (!has_gaps) continue;
        if (!onset) fail(Cause::input, "{}: the record at byte {} has no time", name, at);
        const auto [last, last_time] = *restarts.rbegin();
        const double expected = last_time + static_cast<double>(record - last) * records.seconds;
        if (std::abs(*onset - file.start - expected) > 1e-9) restarts[record] = *onset - file.start;
    }
    for (auto& each : file.events) each.time -= file.start;
    return restarts;
}

std::vector<Stretch> edf_stretches(const EdfRecords& records, const EdfSignal& signal,
                                   const std::map<std::size_t, double>& restarts, std::size_t most_samples) {
    std::vector<Stretch> stretches;
    for (const auto& [record, time] : restarts) {
        const double place = std::round(time * signal.track.rate);
        const auto first = record * signal.count;
        const auto earliest = stretches.empty() ? 0 : place_of(first, stretches);
        if (place < static_cast<double>(earliest))
            fail(Cause::input, "{}: the record at byte {} goes back in time", records.bytes.name(),
                 records.first_byte + record * records.size);
        const double all_records =
            place / static_cast<double>(signal.count) + static_cast<double>(records.count - record);
        check_size(
            all_records * static_cast<double>(records.size) / static_cast<double>(records.sample_bytes),
            most_samples, records.bytes.name());
        if (stretches.empty() || place > static_cast<double>(earliest))
            stretches.push_back({first, static_cast<std::size_t>(place)});
    }
    return stretches;
}

/// `claimed` is -1 if the header does not know.
void count_edf_records(EdfRecords& records, double claimed) {
    const auto& bytes = records.bytes;
    const auto body = bytes.size() - std::min(records.first_byte, bytes.size());
    records.count =
        claimed < 0 ? (body + records.size - 1) / records.size : static_cast<std::size_t>(claimed);
    if (records.count == 0 || records.count * records.size > body)
        fail(Cause::input, "{}: it ends at byte {}, after {} of {} records", bytes.name(), bytes.size(),
             body / records.size, records.count);
    if (body >= (records.count + 1) * records.size)
        fail(Cause::input, "{}: more records follow byte {} than its header counts", bytes.name(),
             records.first_byte + records.count * records.size);
}

}  // namespace

SignalFile read_edf(const Bytes& bytes, std::size_t most_samples) {
    const EdfHeader header{bytes};
    const auto variant = header.text(192, 5);
    const double claimed = header.number(236, 8, "the number of records", -1, 1e8);
    EdfRecords records{.bytes = bytes,
                       .sample_bytes = header.sample_bytes(),
                       .seconds = header.number(244, 8, "the length of a record", 0, 1e8)};
    const auto count = static_cast<std::size_t>(header.number(252, 4, "the number of signals", 1, 9999));
    std::vector<EdfSignal> signals;
    for (std::size_t i = 0; i < count; ++i) {
        auto& signal = signals.emplace_back(read_edf_signal(header, i, count));
        signal.place = records.size;
        records.size += records.sample_bytes * signal.count;
    }
    check_size(claimed * static_cast<double>(records.size) / static_cast<double>(records.sample_bytes),
               most_samples, bytes.name());
    records.first_byte = 256 * (count + 1);
    count_edf_records(records, claimed);

    const bool is_plus = variant.starts_with("EDF+") || variant.starts_with("BDF+");
    SignalFile file{std::string(records.sample_bytes == 3 ? "bdf" : "edf") + (is_plus ? "+" : "")};
    const bool has_samples = !std::ranges::all_of(signals, &EdfSignal::holds_annotations);
    if (has_samples && records.seconds < 1e-9)
        fail(Cause::input, "{}: at byte 244, records with samples cannot last 0 s", bytes.name());
    const auto restarts =
        read_annotations(records, signals, has_samples && is_plus && variant.ends_with('D'), file);
    for (auto& signal : signals) {
        if (signal.holds_annotations()) continue;
        signal.track.rate = static_cast<double>(signal.count) / records.seconds;
        auto stretches = std::make_shared<const std::vector<Stretch>>(
            edf_stretches(records, signal, restarts, most_samples));
        file.tracks.push_back(signal.track);
        file.tracks.back().values = with_gaps(stored_edf_samples(records, signal), std::move(stretches));
    }
    return file;
}

}  // namespace calstation
