#include <algorithm>
#include <cmath>
#include <span>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/codecs.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/wfdb_header.hpp"

namespace calstation {

namespace {

using Signals = std::span<const WfdbHeader::Signal>;

long bits_of(const WfdbHeader::Signal& signal) {
    const auto format = signal.format;
    if (format == 16 || format == 24 || format == 32) return format;
    if (format == 212 || format == 80) return format == 80 ? 8 : 12;
    fail(Cause::input, "{}: WFDB format {}{} cannot be read; those that can are 16, 24, 32, 80 and 212",
         signal.where, format, format > 500 ? " (FLAC)" : "");
}

long sample_at(std::string_view bytes, long bits, long index) {
    const auto byte = [&](long at) { return long{static_cast<unsigned char>(bytes[at])}; };
    if (bits == 8) return byte(index) - 128;
    long value = 0;
    if (bits == 12) {
        const long at = index / 2 * 3;
        value =
            index % 2 == 0 ? byte(at) | (byte(at + 1) & 15) << 8 : byte(at + 2) | (byte(at + 1) >> 4) << 8;
    } else {
        for (long i = 0; i < bits / 8; ++i) value |= byte(index * bits / 8 + i) << 8 * i;
    }
    return value >= 1L << (bits - 1) ? value - (1L << bits) : value;
}

/// The signals that are interleaved in one file.
void read_group(const WfdbHeader& header, Signals group, const Neighbour& neighbour, std::size_t most,
                SignalFile& file) {
    const auto& first = group[0];
    const long bits = bits_of(first);
    long width = 0;
    for (const auto& each : group) {
        if (each.format != first.format)
            fail(Cause::input, "{}: the signals of one file must have one format", each.where);
        width += each.per_frame;
    }
    const auto whole = neighbour(first.file);
    if (!whole)
        fail(Cause::input, "{}: its samples are in '{}', which is not beside it", first.where, first.file);
    const auto bytes = std::string_view(*whole).substr(std::min<std::size_t>(first.offset, whole->size()));
    const long stored = std::ssize(bytes) * 8 / bits / width;
    const long frames = header.frames > 0 ? header.frames : stored;
    if (stored < std::max(1L, frames))
        fail(Cause::input, "{}: {} ends at byte {}, after {} of {} frames", first.where, first.file,
             whole->size(), stored, frames);
    check_size(static_cast<double>(frames * width), most, first.where);

    for (long place = 0; const auto& signal : group) {
        auto& track = file.tracks.emplace_back(
            Track{signal.name, signal.unit, header.rate * static_cast<double>(signal.per_frame)});
        track.values.assign(frames * signal.per_frame, NAN);
        long sum = 0;
        for (long frame = 0; frame < std::min(stored, frames + signal.skew); ++frame) {
            for (long i = 0; i < signal.per_frame; ++i) {
                const long sample = sample_at(bytes, bits, frame * width + place + i);
                sum += frame < frames ? sample : 0;
                if (frame >= signal.skew && sample != -(1L << (bits - 1)))
                    track.values[(frame - signal.skew) * signal.per_frame + i] =
                        (static_cast<double>(sample) - signal.baseline) / signal.gain;
            }
        }
        if (signal.checksum && header.frames > 0 && (sum - *signal.checksum) % 65536 != 0)
            fail(Cause::input, "{}: the checksum of '{}' does not match, so {} is damaged", signal.where,
                 signal.name, signal.file);
        place += signal.per_frame;
    }
}

SignalFile read_plain(const WfdbHeader& header, const std::string& name, const Neighbour& neighbour,
                      std::size_t most) {
    double width = 0;
    for (const auto& each : header.signals) width += static_cast<double>(each.per_frame);
    check_size(width * static_cast<double>(header.frames), most, name);
    SignalFile file{"wfdb"};
    for (Signals rest = header.signals; !rest.empty();) {
        const auto size =
            std::ranges::find_if(rest, [&](const auto& each) { return each.file != rest[0].file; }) -
            rest.begin();
        read_group(header, rest.first(size), neighbour, most, file);
        for (const auto& each : std::span(file.tracks).last(size)) most -= each.values.size();
        rest = rest.subspan(size);
    }
    return file;
}

/// A signal that a segment lacks is missing for its length.
SignalFile read_segments(const WfdbHeader& header, const std::string& name, const Neighbour& neighbour,
                         std::size_t most) {
    SignalFile file{"wfdb"};
    double frames = 0;
    const auto fill_up = [&] {
        double width = 0;
        for (const auto& each : file.tracks) width += each.rate / header.rate;
        check_size(frames * std::max(1.0, width), most, name);
        for (auto& each : file.tracks)
            each.values.resize(std::llround(frames * each.rate / header.rate), NAN);
    };
    for (const auto& segment : header.segments) {
        if (segment.frames > 0 && segment.record != "~") {
            const auto own_name = segment.record + ".hea";
            const auto text = neighbour(own_name);
            if (!text) fail(Cause::input, "{}: its segment {} is not beside it", name, own_name);
            const WfdbHeader own(decode_text(*text, own_name), own_name);
            if (own.frames != segment.frames || own.rate != header.rate || !own.segments.empty())
                fail(Cause::input, "{}: its segment {} has another length or rate, or segments of its own",
                     name, own_name);
            auto part = read_plain(own, own_name, neighbour, most);
            for (const auto& track : part.tracks) {
                if (find_named(file.tracks, track.name) == nullptr)
                    file.tracks.push_back({track.name, track.unit, track.rate});
            }
            fill_up();
            for (const auto& track : part.tracks) {
                auto& whole = *find_named(file.tracks, track.name);
                if (whole.unit != track.unit || whole.rate != track.rate ||
                    std::ranges::count(part.tracks, track.name, &Track::name) > 1)
                    fail(Cause::input, "{}: '{}' changes its unit or rate, or is there twice", own_name,
                         track.name);
                whole.values.insert(whole.values.end(), track.values.begin(), track.values.end());
            }
        }
        frames += static_cast<double>(segment.frames);
        fill_up();
    }
    return file;
}

}  // namespace

SignalFile parse_wfdb(std::string_view header, const std::string& name, const Neighbour& neighbour,
                      std::size_t most_samples) {
    const WfdbHeader parsed(header, name);
    auto file = (parsed.segments.empty() ? read_plain : read_segments)(parsed, name, neighbour, most_samples);
    if (const auto notes = neighbour(parsed.record + ".atr"))
        file.events = parse_annotations(*notes, parsed.record + ".atr", parsed.rate);
    return file;
}

void write_wfdb(const SignalFile& file, const std::filesystem::path& header) {
    const auto record = header.stem().string();
    if (std::ranges::any_of(record, [](unsigned char letter) { return letter <= ' ' || letter == '#'; }))
        fail(Cause::input, "the name of a WFDB record can hold no space and no #");
    const auto& slowest = *std::ranges::min_element(file.tracks, {}, &Track::rate);
    const auto frames = slowest.values.size();
    std::size_t width = 0;
    for (const auto& each : file.tracks) {
        const auto times = each.values.size() / frames;
        if (times * frames != each.values.size() ||
            std::abs(each.rate / slowest.rate - static_cast<double>(times)) > 1e-9)
            fail(Cause::input, "WFDB needs each rate to be a multiple of the slowest; give --resample");
        width += times;
    }
    auto text = fmt::format("{} {} {} {}\n", record, file.tracks.size(), slowest.rate, frames);
    std::string bytes(2 * width * frames, '\0');
    for (std::size_t place = 0; const auto& each : file.tracks) {
        const auto [low, high, missing] = extent_of(each.values);
        const double gain =
            std::min(60000 / (high - low),
                     2e9 / std::max({std::abs(low), std::abs(high), 1e-9}));  // a baseline has 32 bits
        const double baseline = std::round(-gain * (low + high) / 2);
        const auto code = [&](double value) {
            return std::isnan(value) ? -32768 : std::lround(gain * value + baseline);
        };
        const auto times = each.values.size() / frames;
        long sum = 0;
        for (std::size_t i = 0; i < each.values.size(); ++i) {
            const long sample = code(each.values[i]);
            const auto at = 2 * (i / times * width + place + i % times);
            bytes[at] = static_cast<char>(sample);
            bytes[at + 1] = static_cast<char>(sample >> 8);
            sum += sample;
        }
        auto unit = each.unit.empty() ? "NU" : on_one_line(each.unit);
        std::ranges::replace(unit, ' ', '_');
        text += fmt::format("{}.dat 16{} {}({:.0f})/{} 16 0 {} {} 0 {}\n", record,
                            times > 1 ? fmt::format("x{}", times) : "", gain, baseline, unit,
                            code(each.values[0]), static_cast<std::int16_t>(sum), on_one_line(each.name));
        place += times;
    }
    write_file(std::filesystem::path(header).replace_extension(".dat"), bytes);
    write_file(header, text);
}

}  // namespace calstation
