#include "station/formats/tdms/segments.hpp"

#include <algorithm>
#include <limits>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/tdms/metadata.hpp"

namespace calstation {
namespace {

constexpr std::size_t tdms_lead_in_size = 28;
constexpr std::string_view tdms_tag = "TDSm";

/// The bits of a lead-in's table of contents.
enum class TdmsFlag : std::uint32_t {
    metadata = 1 << 1,
    new_list = 1 << 2,
    raw_data = 1 << 3,
    interleaved = 1 << 5,
    big_endian = 1 << 6,
};

/// What a lead-in says. Places are bytes from the start of the file, and none is beyond its end.
struct TdmsSegment {
    std::size_t at = 0;
    std::uint32_t flags = 0;
    std::size_t data_at = 0;
    std::size_t end = 0;
    bool is_unfinished = false;  ///< its writer stopped before it could fill in the length
    bool is_metadata_cut = false;

    bool has(TdmsFlag flag) const { return (flags & static_cast<std::uint32_t>(flag)) != 0; }
};

bool is_tdms_version(std::uint64_t version) {
    return version == 4712 || version == 4713;
}

TdmsSegment read_tdms_lead_in(TdmsFields& fields, std::size_t at, std::size_t file_size) {
    if (file_size - at < tdms_lead_in_size) fields.damaged(at, "it ends within the start of a segment");
    const auto body_at = at + tdms_lead_in_size;
    // The table of contents is little-endian, whatever it says of the rest.
    fields.enter(at, body_at, false);
    if (fields.take(4) != tdms_tag) fields.damaged(at, "a segment should start here");
    TdmsSegment segment{at, fields.u32()};
    fields.enter(fields.at(), body_at, segment.has(TdmsFlag::big_endian));
    if (const auto version = fields.u32(); !is_tdms_version(version))
        fields.damaged(at + 8, fmt::format("its version is {}, and not 4712 or 4713", version));

    auto length = fields.u64();
    const auto metadata_size = fields.u64();
    const auto left = file_size - body_at;
    segment.is_unfinished = length == std::numeric_limits<std::uint64_t>::max();
    if (segment.is_unfinished) length = left;
    if (length > left)
        fields.damaged(at, fmt::format("a segment has {} bytes, but the file only {} more", length, left));
    segment.is_metadata_cut = metadata_size > length;
    if (segment.is_metadata_cut && !segment.is_unfinished)
        fields.damaged(at + 20, "a segment is shorter than its own metadata");
    segment.data_at = body_at + std::min(metadata_size, length);
    segment.end = body_at + length;
    return segment;
}

/// If a program added to the file after a crash, its headers would pass for values of the unfinished segment.
void check_tdms_segment_is_last(TdmsFields& fields, const TdmsSegment& segment) {
    constexpr std::size_t block_size = 262144;
    constexpr std::size_t mark_size = 12;  // the tag, the table of contents and the version
    for (auto at = segment.at + tdms_lead_in_size; at < segment.end; at += block_size) {
        fields.enter(at, segment.end, false);
        const auto block = fields.take(std::min(block_size + mark_size, segment.end - at));
        for (auto found = block.find(tdms_tag);
             found != std::string_view::npos && found + mark_size <= block.size();
             found = block.find(tdms_tag, found + 1)) {
            const auto version = block.substr(found + 8, 4);
            if (is_tdms_version(tdms_unsigned(version, false)) ||
                is_tdms_version(tdms_unsigned(version, true)))
                fields.damaged(at + found, "a segment follows one that was never finished");
        }
    }
}

/// Goes through the segments, and notes with each channel where its values lie.
class TdmsWalk {
public:
    TdmsWalk(const Bytes& bytes, std::size_t most_samples)
        : bytes_(bytes), most_samples_(most_samples), fields_(bytes), metadata_(bytes.name()) {}

    TdmsIndex run() {
        std::vector<std::string> notes;
        for (std::size_t at = 0; at < bytes_.size();) {
            const auto segment = read_tdms_lead_in(fields_, at, bytes_.size());
            if (segment.is_unfinished) check_tdms_segment_is_last(fields_, segment);
            auto read_to = segment.at;
            if (!segment.is_metadata_cut) {
                read_metadata(segment);
                read_to = place_values(segment);
            }
            if (segment.is_unfinished) {
                notes.push_back(
                    fmt::format("The last TDMS segment, at byte {}, was never finished, as after a crash: it "
                                "is read as far "
                                "as whole chunks go, which leaves out {}.",
                                at, counted(segment.end - read_to, "byte")));
            }
            at = segment.end;
        }
        return {metadata_.release_objects(), notes};
    }

private:
    void read_metadata(const TdmsSegment& segment) {
        const auto at = segment.at + tdms_lead_in_size;
        fields_.enter(at, segment.data_at, segment.has(TdmsFlag::big_endian));
        if (segment.has(TdmsFlag::metadata)) {
            if (segment.data_at > at) metadata_.read(fields_, segment.has(TdmsFlag::new_list));
        } else if (segment.data_at >= at + 4 && fields_.u32() != 0) {
            // Zeros are padding, which aligns the data with the disk's sectors.
            fields_.damaged(at, "a segment has metadata, but says that it has none");
        }
    }

    /// 0 if not even one chunk fits in `room`.
    std::size_t chunk_size(std::size_t room) const {
        std::size_t size = 0;
        for (const auto& [place, share] : metadata_.shares()) {
            if (share.size > room - size) return 0;
            size += share.size;
        }
        return size;
    }

    /// Returns the byte at which the whole chunks end.
    std::size_t place_values(const TdmsSegment& segment) {
        const auto room = segment.end - segment.data_at;
        if (room == 0) return segment.end;
        if (!segment.has(TdmsFlag::raw_data) || metadata_.shares().empty())
            fields_.damaged(segment.data_at, "a segment has data that belongs to no channel");
        const auto size = chunk_size(room);
        const auto chunks = size == 0 ? 0 : room / size;
        const auto end = segment.data_at + chunks * size;
        if (end != segment.end && !segment.is_unfinished)
            fields_.damaged(end, "a segment ends within a chunk of values");
        if (chunks > 0) place_chunks(segment, chunks, size);
        return end;
    }

    void place_chunks(const TdmsSegment& segment, std::size_t chunks, std::size_t size) {
        const auto& shares = metadata_.shares();
        const bool is_interleaved = segment.has(TdmsFlag::interleaved) && shares.size() > 1;
        const bool is_big_endian = segment.has(TdmsFlag::big_endian);
        const auto rows = shares.begin()->second.values;
        auto at = segment.data_at;
        for (const auto& [place, share] : shares) {
            auto& channel = *share.channel;
            if (is_interleaved && (share.values != rows || channel.type.kind == TdmsType::Kind::text))
                fields_.damaged(segment.at, "its interleaved channels do not make rows of one length");
            channel.has_values = true;
            if (channel.type.is_number()) {
                count_samples(share.values * chunks);
                const auto stride = is_interleaved ? size / rows : channel.type.size;
                if (is_interleaved || shares.size() == 1) {
                    // The stride goes on unbroken from one chunk into the next.
                    channel.runs.add(at, {share.values * chunks, stride, 1, 0, is_big_endian});
                } else {
                    channel.runs.add(at, {share.values, stride, chunks, size, is_big_endian});
                }
            }
            at += is_interleaved ? channel.type.size : share.size;
        }
    }

    void count_samples(std::size_t more) {
        if (more > most_samples_ - samples_) {
            fail(Cause::input, "{}: the TDMS file has more than the limit of {} samples; export a part of it",
                 bytes_.name(), most_samples_);
        }
        samples_ += more;
    }

    const Bytes& bytes_;
    std::size_t most_samples_;
    std::size_t samples_ = 0;
    TdmsFields fields_;
    TdmsMetadata metadata_;
};

}  // namespace

TdmsIndex index_tdms(const Bytes& bytes, std::size_t most_samples) {
    const auto tag = bytes.read(0, 4);
    if (tag == "TDSh") {
        fail(Cause::input, "{} is the index of a TDMS file, and holds no values; name the .tdms file instead",
             bytes.name());
    }
    if (tag != tdms_tag)
        fail(Cause::input, "{} is not a TDMS file: it lacks '{}' at byte 0", bytes.name(), tdms_tag);
    return TdmsWalk(bytes, most_samples).run();
}

}  // namespace calstation
