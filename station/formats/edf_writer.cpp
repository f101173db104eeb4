#include <algorithm>
#include <cmath>

#include <array>
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/codecs.hpp"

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

/// The nearest number beyond `value`, on that side, that eight characters can hold.
std::string edf_bound(double value, int side) {
    for (int decimals = 6; decimals >= 0; --decimals) {
        const double scale = std::pow(10, decimals);
        if (auto text = fmt::format("{:.{}f}", (std::round(value * scale) + side) / scale, decimals);
            text.size() <= 8)
            return text;
    }
    fail(Cause::input, "EDF cannot hold a value of {}; use a larger unit", value);
}

/// Whole seconds that hold a whole number of each track's samples.
int record_seconds(const SignalFile& file) {
    for (int seconds = 1; seconds <= 100; ++seconds) {
        if (std::ranges::all_of(file.tracks, [&](const Track& each) {
                return std::abs(std::round(each.rate * seconds) / (each.rate * seconds) - 1) < 1e-9;
            }))
            return seconds;
    }
    fail(Cause::input, "EDF cannot hold these sample rates; give --resample");
}

}  // namespace

std::string edf_bytes(const SignalFile& file, const Remark& remark) {
    const int seconds = record_seconds(file);
    const auto count_of = [&](const Track& track) {
        return static_cast<std::size_t>(std::lround(track.rate * seconds));
    };
    std::size_t records = 1;
    for (const auto& each : file.tracks)
        records = std::max(records, (each.values.size() + count_of(each) - 1) / count_of(each));

    std::vector<std::string> notes(records);
    for (std::size_t record = 0; record < records; ++record)
        notes[record] = fmt::format("+{}\x14\x14{}", record * seconds, '\0');
    for (const auto& each : file.events) {
        notes[static_cast<std::size_t>(
            std::clamp(each.time / seconds, 0.0, static_cast<double>(records - 1)))] +=
            fmt::format("{:+.6f}\x15{:.6f}\x14{}\x14{}", each.time, each.duration, on_one_line(each.label),
                        '\0');
    }
    const auto note_size = (std::ranges::max(notes, {}, &std::string::size).size() + 1) / 2 * 2;

    std::vector<std::array<std::string, 10>> rows;
    std::vector<std::pair<double, double>> ranges;
    for (const auto& each : file.tracks) {
        const auto [low, high, missing] = extent_of(each.values);
        if (missing > 0)
            fail(Cause::input, "'{}' lacks {}, and EDF cannot mark them; give --bridge or --channels",
                 each.name, counted(missing, "value"));
        if (each.values.size() < records * count_of(each))
            remark(fmt::format("The last value of '{}' is repeated to fill the last record.", each.name));
        const auto& row = rows.emplace_back(std::array<std::string, 10>{
            each.name, "", canonical_unit(each.unit), edf_bound(low, -1), edf_bound(high, 1), "-32768",
            "32767", "", std::to_string(count_of(each))});
        ranges.emplace_back(parse_number(row[3]).value(), parse_number(row[4]).value());
    }
    rows.push_back(
        {"EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", std::to_string(note_size / 2)});

    auto bytes =
        fmt::format("{:8}{:80}{:80}01.01.8500.00.00{:<8}{:44}{:<8}{:<8}{:<4}", "0", "X X X X",
                    "Startdate X X X X", 256 * (rows.size() + 1), "EDF+C", records, seconds, rows.size());
    for (std::size_t column = 0; const std::size_t width : {16, 80, 8, 8, 8, 8, 8, 80, 8, 32}) {
        for (const auto& row : rows) bytes += edf_field(row[column], width);
        ++column;
    }
    for (std::size_t record = 0; record < records; ++record) {
        for (std::size_t index = 0; const auto& each : file.tracks) {
            const auto [low, high] = ranges[index++];
            for (std::size_t i = record * count_of(each); i < (record + 1) * count_of(each); ++i) {
                const long code = std::lround((each.values[std::min(i, each.values.size() - 1)] - low) /
                                              (high - low) * 65535) -
                                  32768;
                bytes += {static_cast<char>(code), static_cast<char>(code >> 8)};
            }
        }
        bytes += notes[record] + std::string(note_size - notes[record].size(), '\0');
    }
    return bytes;
}

}  // namespace calstation
