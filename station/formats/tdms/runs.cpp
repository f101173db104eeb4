#include "station/formats/tdms/runs.hpp"

#include <algorithm>

namespace calstation {

void TdmsRuns::add(std::size_t at, const TdmsSpread& spread) {
    const auto first = size_;
    size_ += spread.values * spread.chunks;
    if (!runs_.empty() && runs_.back().spread == spread) {
        auto& run = runs_.back();
        if (run.segments == 1) run.segment_stride = at - run.at;
        if (at == run.at + run.segments * run.segment_stride) {
            ++run.segments;
            return;
        }
    }
    runs_.push_back({first, at, spread});
}

double TdmsRuns::origin(const Bytes& bytes) const {
    return tdms_whole_seconds(bytes.read(runs_.at(0).at, 16), runs_.at(0).spread.is_big_endian);
}

TdmsRuns::Piece TdmsRuns::piece_from(std::size_t index) const {
    const auto& run =
        *std::prev(std::upper_bound(runs_.begin(), runs_.end(), index,
                                    [](std::size_t wanted, const Run& each) { return wanted < each.first; }));
    const auto& spread = run.spread;
    const auto value = (index - run.first) % spread.values;
    const auto chunk = (index - run.first) / spread.values;
    return {run.at + chunk / spread.chunks * run.segment_stride +
                chunk % spread.chunks * spread.chunk_stride + value * spread.value_stride,
            spread.values - value, &spread};
}

std::vector<TdmsRuns::Piece> TdmsRuns::pieces_in_one_view(std::size_t first, std::size_t most) const {
    constexpr std::size_t longest_view = 262144;
    constexpr std::size_t longest_gap = 4096;  // costs about as much to read through as a system call
    std::vector<Piece> pieces;
    std::size_t view_end = 0;
    std::size_t last_end = 0;
    for (std::size_t done = 0; done < most;) {
        auto piece = piece_from(first + done);
        if (pieces.empty()) {
            view_end = piece.at + longest_view;
        } else if (piece.at >= view_end || piece.at > last_end + longest_gap) {
            break;
        }
        const auto stride = piece.spread->value_stride;
        piece.count = std::min({piece.count, most - done, (view_end - piece.at) / stride + 1});
        pieces.push_back(piece);
        last_end = piece.at + piece.count * stride;
        done += piece.count;
    }
    return pieces;
}

void TdmsRuns::read(const Bytes& bytes, TdmsType type, double origin, std::size_t first,
                    std::span<double> into) const {
    for (std::size_t done = 0; done < into.size();) {
        const auto pieces = pieces_in_one_view(first + done, into.size() - done);
        const auto from = pieces.front().at;
        const auto& last = pieces.back();
        const auto view =
            bytes.view(from, last.at + (last.count - 1) * last.spread->value_stride + type.size - from);
        for (const auto& [at, count, spread] : pieces) {
            for (std::size_t i = 0; i < count; ++i) {
                const auto value = view.substr(at - from + i * spread->value_stride, type.size);
                into[done++] = tdms_number(type, value, spread->is_big_endian, origin);
            }
        }
    }
}

}  // namespace calstation
