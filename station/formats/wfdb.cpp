#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "station/core/error.hpp"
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
struct WfdbGroup {
    Bytes bytes;
    std::size_t offset = 0;
    long bits = 0;
    long width = 0;   ///< samples in a frame
    long stored = 0;  ///< frames that the file has room for
    long frames = 0;

    /// Calls `take(sample)` for the samples of one signal, from its sample `first` on.
    template <typename Take>
    void read(long place, long per_frame, long first, long count, const Take& take) const {
        const long together = std::max(2L, (1L << 20) / width);
        while (count > 0) {
            // From an even frame, since two samples of format 212 share a byte.
            const long from = first / per_frame / 2 * 2;
            const long to = std::min((first + count - 1) / per_frame + 1, from + together);
            const auto viewed = bytes.view(offset + static_cast<std::size_t>(from * width * bits / 8),
                                           static_cast<std::size_t>(((to - from) * width * bits + 7) / 8));
            long frame = first / per_frame;
            for (long within = first % per_frame; count > 0 && frame < to; ++first, --count) {
                take(sample_at(viewed, bits, (frame - from) * width + place + within));
                if (++within < per_frame) continue;
                within = 0;
                ++frame;
            }
        }
    }
};

WfdbGroup open_group(const WfdbHeader& header, Signals signals, const Neighbour& neighbour) {
    const auto& first = signals[0];
    const long bits = bits_of(first);
    long width = 0;
    for (const auto& each : signals) {
        if (each.format != first.format)
            fail(Cause::input, "{}: the signals of one file must have one format", each.where);
        width += each.per_frame;
    }
    const auto bytes = neighbour(first.file);
    if (!bytes)
        fail(Cause::input, "{}: its samples are in '{}', which is not beside it", first.where, first.file);
    const auto offset = std::min<std::size_t>(first.offset, bytes->size());
    const long stored = static_cast<long>(bytes->size() - offset) * 8 / bits / width;
    const long frames = header.frames > 0 ? header.frames : stored;
    if (stored < std::max(1L, frames))
        fail(Cause::input, "{}: {} ends at byte {}, after {} of {} frames", first.where, first.file,
             bytes->size(), stored, frames);
    return {*bytes, offset, bits, width, stored, frames};
}

void check_sums(const WfdbGroup& group, Signals signals, const FileProgress& progress) {
    const long together = std::max(1L, (1L << 18) / group.width);
    std::vector<long> sums(signals.size());
    for (long frame = 0; frame < group.frames; frame += together) {
        long place = 0;
        for (std::size_t index = 0; index < signals.size(); ++index) {
            const long per_frame = signals[index].per_frame;
            if (signals[index].checksum)
                group.read(place, per_frame, frame * per_frame,
                           std::min(together, group.frames - frame) * per_frame,
                           [&](long sample) { sums[index] += sample; });
            place += per_frame;
        }
        report_progress(progress, "Checking", frame, group.frames);
    }
    for (std::size_t index = 0; const auto& signal : signals) {
        if (const long sum = sums[index++]; signal.checksum && (sum - *signal.checksum) % 65536 != 0)
            fail(Cause::input, "{}: the checksum of '{}' does not match, so {} is damaged", signal.where,
                 signal.name, signal.file);
    }
}

Series wfdb_values(const WfdbGroup& group, const WfdbHeader::Signal& signal, long place) {
    return {static_cast<std::size_t>(group.frames * signal.per_frame),
            [group, signal, place](std::size_t first, std::span<double> into) {
                std::ranges::fill(into, NAN);
                const long from = static_cast<long>(first) + signal.skew * signal.per_frame;
                const long count = std::min(std::ssize(into), group.stored * signal.per_frame - from);
                const long invalid = -(1L << (group.bits - 1));
                auto value = into.begin();
                group.read(place, signal.per_frame, from, count, [&](long sample) {
                    *value++ = sample == invalid
                                   ? NAN
                                   : (static_cast<double>(sample) - signal.baseline) / signal.gain;
                });
            }};
}

/// How to open the files of one record.
struct WfdbOpening {
    Neighbour neighbour;
    std::size_t most_samples = 0;
    bool checks_sums = false;
    FileProgress progress;
};

std::vector<Track> read_plain(const WfdbHeader& header, const std::string& name, const WfdbOpening& opening) {
    double width = 0;
    for (const auto& each : header.signals) width += static_cast<double>(each.per_frame);
    check_size(width * static_cast<double>(header.frames), opening.most_samples, name);
    std::vector<Track> tracks;
    double samples = 0;
    for (Signals rest = header.signals; !rest.empty();) {
        const auto size =
            std::ranges::find_if(rest, [&](const auto& each) { return each.file != rest[0].file; }) -
            rest.begin();
        const auto signals = rest.first(size);
        const auto group = open_group(header, signals, opening.neighbour);
        check_size(samples += static_cast<double>(group.frames * group.width), opening.most_samples,
                   rest[0].where);
        if (opening.checks_sums && header.frames > 0) check_sums(group, signals, opening.progress);
        for (long place = 0; const auto& signal : signals) {
            tracks.push_back({signal.name, signal.unit, header.rate * static_cast<double>(signal.per_frame),
                              wfdb_values(group, signal, place)});
            place += signal.per_frame;
        }
        rest = rest.subspan(size);
    }
    return tracks;
}

/// The segments of a record. There may be thousands, so only the last two that were read stay open.
class WfdbSegments {
public:
    WfdbSegments(WfdbHeader header, std::string name, WfdbOpening opening)
        : header_(std::move(header)), name_(std::move(name)), opening_(std::move(opening)) {}

    /// The tracks of all segments, without their values. It checks each segment.
    std::vector<Track> survey() {
        std::vector<Track> whole;
        double width = 0;
        for (std::size_t index = 0; index < header_.segments.size(); ++index) {
            const auto& part = tracks_of(index);
            for (const auto& track : part) {
                if (find_named(whole, track.name) == nullptr) {
                    whole.push_back({track.name, track.unit, track.rate});
                    width += track.rate / header_.rate;
                }
                const auto& first = *find_named(whole, track.name);
                if (first.unit != track.unit || first.rate != track.rate ||
                    std::ranges::count(part, track.name, &Track::name) > 1)
                    fail(Cause::input, "{}.hea: '{}' changes its unit or rate, or is there twice",
                         header_.segments[index].record, track.name);
            }
            const double frames =
                static_cast<double>(starts_.back()) + static_cast<double>(header_.segments[index].frames);
            check_size(frames * std::max(1.0, width), opening_.most_samples, name_);
            starts_.push_back(static_cast<std::size_t>(frames));
        }
        opening_.checks_sums = false;
        opening_.progress = {};
        return whole;
    }

    std::size_t frames() const { return starts_.back(); }

    /// A signal that a segment lacks is missing for its length.
    void read(const std::string& signal, std::size_t per_frame, std::size_t first, std::span<double> into) {
        while (!into.empty()) {
            const auto index = static_cast<std::size_t>(std::ranges::upper_bound(starts_, first / per_frame) -
                                                        starts_.begin()) -
                               1;
            const auto part = into.first(std::min(into.size(), starts_[index + 1] * per_frame - first));
            if (const auto* track = find_named(tracks_of(index), signal)) {
                track->values.read(first - starts_[index] * per_frame, part);
            } else {
                std::ranges::fill(part, NAN);
            }
            into = into.subspan(part.size());
            first += part.size();
        }
    }

private:
    const std::vector<Track>& tracks_of(std::size_t index) {
        if (open_.contains(index)) return open_[index];
        if (open_.size() == 2) open_.erase(open_.begin());
        const auto& segment = header_.segments[index];
        if (segment.frames == 0 || segment.record == "~") return open_[index];
        const auto own_name = segment.record + ".hea";
        const auto text = opening_.neighbour(own_name);
        if (!text) fail(Cause::input, "{}: its segment {} is not beside it", name_, own_name);
        const WfdbHeader own(decode_text(text->whole(), own_name), own_name);
        if (own.frames != segment.frames || own.rate != header_.rate || !own.segments.empty())
            fail(Cause::input, "{}: its segment {} has another length or rate, or segments of its own", name_,
                 own_name);
        auto tracks = read_plain(own, own_name, opening_);
        return open_[index] = std::move(tracks);
    }

    WfdbHeader header_;
    std::string name_;
    WfdbOpening opening_;
    std::vector<std::size_t> starts_ = {0};  ///< the first frame of each segment, and the end
    std::map<std::size_t, std::vector<Track>> open_;
};

std::vector<Track> read_segments(const WfdbHeader& header, const std::string& name,
                                 const WfdbOpening& opening) {
    const auto segments = std::make_shared<WfdbSegments>(header, name, opening);
    auto tracks = segments->survey();
    for (auto& track : tracks) {
        const auto per_frame = static_cast<std::size_t>(std::llround(track.rate / header.rate));
        track.values = {segments->frames() * per_frame, [segments, signal = track.name, per_frame](
                                                            std::size_t first, std::span<double> into) {
                            segments->read(signal, per_frame, first, into);
                        }};
    }
    return tracks;
}

}  // namespace

SignalFile read_wfdb(std::string_view header, const std::string& name, const Neighbour& neighbour,
                     const RecordingOptions& options) {
    const WfdbHeader parsed(header, name);
    const WfdbOpening opening{neighbour, options.most_samples, !options.from && !options.to,
                              options.progress};
    SignalFile file{.format = "wfdb",
                    .tracks = (parsed.segments.empty() ? read_plain : read_segments)(parsed, name, opening)};
    if (const auto notes = neighbour(parsed.record + ".atr"))
        file.events = parse_annotations(notes->whole(), parsed.record + ".atr", parsed.rate);
    return file;
}

}  // namespace calstation
