#pragma once

// Where a TDMS channel's values lie in the file, and reading them from there.

#include <span>
#include <vector>

#include "station/formats/streams/bytes.hpp"
#include "station/formats/tdms/types.hpp"

namespace calstation {

/// How a channel's values are spread over one segment. Strides are in bytes.
struct TdmsSpread {
    std::size_t values = 0;  ///< in each chunk
    std::size_t value_stride = 0;
    std::size_t chunks = 0;
    std::size_t chunk_stride = 0;
    bool is_big_endian = false;

    bool operator==(const TdmsSpread&) const = default;
};

/// The places of one channel's values. Like segments at an equal stride take one entry, however many they
/// are.
class TdmsRuns {
public:
    /// Adds a segment in which the channel's first value is at byte `at`.
    void add(std::size_t at, const TdmsSpread& spread);
    /// The number of values.
    std::size_t size() const { return size_; }

    /// Of a channel of timestamps: the whole seconds of the first.
    double origin(const Bytes& bytes) const;
    /// `origin` is for timestamps.
    void read(const Bytes& bytes, TdmsType type, double origin, std::size_t first,
              std::span<double> into) const;

private:
    /// Segments that follow each other at one stride, with one spread.
    struct Run {
        std::size_t first;  ///< the index of its first value
        std::size_t at;
        TdmsSpread spread;
        std::size_t segments = 1;
        std::size_t segment_stride = 0;
    };

    /// Values at one stride, within a chunk.
    struct Piece {
        std::size_t at;
        std::size_t count;
        const TdmsSpread* spread;
    };

    Piece piece_from(std::size_t index) const;
    std::vector<Piece> pieces_in_one_view(std::size_t first, std::size_t most) const;

    std::vector<Run> runs_;
    std::size_t size_ = 0;
};

}  // namespace calstation
