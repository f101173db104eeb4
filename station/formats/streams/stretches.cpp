#include "station/formats/streams/stretches.hpp"

#include <algorithm>
#include <cmath>

namespace calstation {

Series with_gaps(Series stored, std::shared_ptr<const std::vector<Stretch>> stretches) {
    if (stretches->size() == 1) return stored;
    const auto size = stretches->back().place + stored.size() - stretches->back().first;
    return {size, [stored = std::move(stored), stretches = std::move(stretches)](std::size_t first,
                                                                                 std::span<double> into) {
                std::ranges::fill(into, NAN);
                const auto end = first + into.size();
                auto stretch = std::prev(std::ranges::upper_bound(*stretches, first, {}, &Stretch::place));
                for (; stretch != stretches->end() && stretch->place < end; ++stretch) {
                    const auto next = std::next(stretch);
                    const auto length =
                        (next == stretches->end() ? stored.size() : next->first) - stretch->first;
                    const auto from = std::max(first, stretch->place);
                    const auto to = std::min(end, stretch->place + length);
                    if (from < to)
                        stored.read(stretch->first + from - stretch->place,
                                    into.subspan(from - first, to - from));
                }
            }};
}

std::size_t place_of(std::size_t stored, const std::vector<Stretch>& stretches) {
    const auto stretch = std::prev(std::ranges::upper_bound(stretches, stored, {}, &Stretch::first));
    return stretch->place + stored - stretch->first;
}

}  // namespace calstation
