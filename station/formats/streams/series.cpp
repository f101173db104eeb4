#include "station/formats/streams/series.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>

namespace calstation {

Series::Series(std::vector<double> values) : size_(values.size()) {
    reader_ = [held = std::make_shared<const std::vector<double>>(std::move(values))](
                  std::size_t first, std::span<double> into) {
        std::ranges::copy(std::span(*held).subspan(first, into.size()), into.begin());
    };
}

void Series::read(std::size_t first, std::span<double> into) const {
    if (into.empty()) return;
    if (first + into.size() > size_) throw std::out_of_range("a series was read beyond its end");
    reader_(first, into);
}

std::vector<double> Series::read(std::size_t first, std::size_t count) const {
    std::vector<double> values(std::min(count, size_ - std::min(first, size_)));
    for (std::size_t done = 0; done < values.size(); done += block)
        read(first + done, std::span(values).subspan(done, std::min(block, values.size() - done)));
    return values;
}

std::vector<double> Series::all() const {
    return read(0, size_);
}

Series Series::part(std::size_t first, std::size_t count) const {
    first = std::min(first, size_);
    return {std::min(count, size_ - first),
            [reader = reader_, first](std::size_t at, std::span<double> into) { reader(first + at, into); }};
}

void SeriesCursor::fetch(std::size_t index) {
    first_ = index - index % block_;
    values_ = series_.read(first_, block_);
}

std::size_t block_for(std::size_t series) {
    return std::clamp<std::size_t>(32 * Series::block / std::max<std::size_t>(1, series), 16, Series::block);
}

}  // namespace calstation
