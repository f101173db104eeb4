#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/extents.hpp"

namespace calstation {

namespace {

/// A field of the header, which must be ASCII and exactly this wide.
std::string edf_field(const std::string& text, std::size_t width) {
    auto bytes = text;
    std::ranges::replace_if(
        bytes, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '_');
    bytes.resize(width, ' ');
    return bytes;
}

/// The nearest number beyond `value`, on that side, that eight characters can hold. `size` is that of the
/// largest value, for which six decimals may be too few.
std::string edf_bound(double value, int side, double size) {
    if (size > 1e-90 && size < 1e-3) {
        const auto exponent = static_cast<int>(std::floor(std::log10(size))) - 1;
        return fmt::format("{}e{}", std::lround(value / std::pow(10, exponent)) + side, exponent);
    }
    for (int decimals = 6; decimals >= 0; --decimals) {
        const double scale = std::pow(10, decimals);
        if (auto text = fmt::format("{:.{}f}", (std::round(value * scale) + side) / scale, decimals);
            text.size() <= 8)
            return text;
    }
    fail(Cause::input, "EDF cannot hold a value of {}; use a larger unit", value);
}

std::size_t samples_in_record(const Track& track, double seconds) {
    return static_cast<std::size_t>(std::lround(track.rate * seconds));
}

/// A length that holds a whole number of each track's samples: whole seconds, unless the signal is very fast
/// or very short.
double record_seconds(const SignalFile& file) {
    constexpr double most_in_record = 1e6;
    std::vector<double> lengths;
    double longest = INFINITY;
    for (const auto& each : file.tracks)
        longest =
            std::min(longest, std::min(most_in_record, static_cast<double>(each.values.size())) / each.rate);
    for (const double part : {0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6}) {
        if (longest < 1 && (part <= longest || part == 1e-6)) lengths.push_back(part);
    }
    for (int seconds = 1; seconds <= 100; ++seconds) lengths.push_back(seconds);
    for (const auto& each : file.tracks) lengths.push_back(std::round(1 / each.rate));
    for (const double seconds : lengths) {
        const auto is_whole = [&](const Track& each) {
            const double count = each.rate * seconds;
            return count < 1e8 && std::abs(std::round(count) / count - 1) < 1e-9;
        };
        if (seconds < 1e8 && std::ranges::all_of(file.tracks, is_whole)) return seconds;
    }
    fail(Cause::input, "EDF cannot hold these sample rates; give --resample");
}

/// The text of the annotation signal in each record: the record's time, and the events that begin in it.
class EdfAnnotations {
public:
    EdfAnnotations(const std::vector<Event>& events, std::size_t records, double seconds)
        : seconds_(seconds) {
        std::size_t longest = 0;
        for (const auto& each : events) {
            auto& text = events_[static_cast<std::size_t>(
                std::clamp(each.time / seconds, 0.0, static_cast<double>(records - 1)))];
            text += fmt::format("{:+.6f}\x15{:.6f}\x14{}\x14{}", each.time, each.duration,
                                on_one_line(each.label), '\0');
            longest = std::max(longest, text.size());
        }
        size_ = (onset(records - 1).size() + longest + 5) / 6 * 6;  // whole samples of two bytes or three
    }

    std::size_t size() const { return size_; }

    std::string of_record(std::size_t record) const {
        auto text = onset(record) + (events_.contains(record) ? events_.at(record) : "");
        text.resize(size_, '\0');
        return text;
    }

private:
    std::string onset(std::size_t record) const {
        return fmt::format("+{:.{}f}\x14\x14{}", static_cast<double>(record) * seconds_, seconds_ < 1 ? 6 : 0,
                           '\0');
    }

    double seconds_;
    std::map<std::size_t, std::string> events_;
    std::size_t size_ = 0;
};

/// One track on its way into the records.
struct EdfColumn {
    SeriesCursor values;
    std::size_t count = 0;  ///< in each record
    double low = 0;
    double high = 0;
};

/// The ten fields that the header has for each signal.
using EdfFields = std::array<std::string, 10>;

std::string edf_header(const std::vector<EdfFields>& signals, std::size_t records, double seconds,
                       bool as_bdf) {
    auto bytes =
        fmt::format("{}{:80}{:80}01.01.8500.00.00{:<8}{:44}{:<8}{:<8.{}f}{:<4}",
                    as_bdf ? "\xFF"
                             "BIOSEMI"
                           : "0       ",
                    "X X X X", "Startdate X X X X", 256 * (signals.size() + 1), as_bdf ? "BDF+C" : "EDF+C",
                    records, seconds, seconds < 1 ? 6 : 0, signals.size());
    for (std::size_t field = 0; const std::size_t width : {16, 80, 8, 8, 8, 8, 8, 80, 8, 32}) {
        for (const auto& signal : signals) bytes += edf_field(signal[field], width);
        ++field;
    }
    return bytes;
}

}  // namespace

void write_edf(const SignalFile& file, bool as_bdf, const Destination& destination) {
    const double seconds = record_seconds(file);
    const std::size_t sample_bytes = as_bdf ? 3 : 2;
    const long lowest_code = as_bdf ? -8388608 : -32768;
    const auto codes = std::pair(std::to_string(lowest_code), std::to_string(-lowest_code - 1));
    std::size_t records = 1;
    for (const auto& each : file.tracks)
        records = std::max(records, (each.values.size() - 1) / samples_in_record(each, seconds) + 1);
    if (records > 99'999'999 || file.tracks.size() > 9998)
        fail(Cause::input,
             "EDF cannot hold so many records or channels; give --from and --to, or --channels");

    const auto extents = extents_to_write(file, "EDF", false, destination.progress);
    std::vector<EdfFields> signals;
    std::vector<EdfColumn> columns;
    for (std::size_t index = 0; index < file.tracks.size(); ++index) {
        const auto& track = file.tracks[index];
        const auto count = samples_in_record(track, seconds);
        if (track.values.size() < records * count)
            destination.remark(
                fmt::format("The last value of '{}' is repeated to fill the last record.", track.name));
        const auto& extent = extents[index];
        const double size = std::max(-extent.low, extent.high);
        const auto& fields = signals.emplace_back(
            EdfFields{track.name, "", canonical_unit(track.unit), edf_bound(extent.low, -1, size),
                      edf_bound(extent.high, 1, size), codes.first, codes.second, "", std::to_string(count)});
        columns.push_back({SeriesCursor(track.values, block_for(file.tracks.size())), count,
                           parse_number(fields[3]).value(), parse_number(fields[4]).value()});
    }
    const EdfAnnotations annotations(file.events, records, seconds);
    signals.push_back({as_bdf ? "BDF Annotations" : "EDF Annotations", "", "", "-1", "1", codes.first,
                       codes.second, "", std::to_string(annotations.size() / sample_bytes)});

    FileDraft draft(destination.path);
    draft.append(edf_header(signals, records, seconds, as_bdf));
    const auto steps = static_cast<double>(-2 * lowest_code - 1);
    std::string bytes;
    for (std::size_t record = 0; record < records; ++record) {
        for (auto& [values, count, low, high] : columns) {
            bytes.resize(count * sample_bytes);
            for (std::size_t i = 0; i < count; ++i) {
                const double value = values[std::min(record * count + i, values.size() - 1)];
                const long code = std::lround((value - low) / (high - low) * steps) + lowest_code;
                for (std::size_t byte = 0; byte < sample_bytes; ++byte)
                    bytes[i * sample_bytes + byte] = static_cast<char>(code >> 8 * byte);
            }
            draft.append(bytes);
        }
        draft.append(annotations.of_record(record));
        report_progress(destination.progress, "Writing", record, records);
    }
    draft.commit();
}

}  // namespace calstation
