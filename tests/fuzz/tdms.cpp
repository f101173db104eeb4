#include "station/formats/tdms/tdms.hpp"

#include <cmath>

#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    constexpr std::size_t most_samples = 100000;
    std::size_t samples = 0;
    for (const auto& channel : read_tdms(Bytes(std::string(bytes), "record"), most_samples).channels) {
        require(channel.interval >= 0 && std::isfinite(channel.interval) && std::isfinite(channel.start));
        const auto values = channel.values.all();
        require(!values.empty());
        const double last = channel.values.at(values.size() - 1);
        require(last == values.back() || (std::isnan(last) && std::isnan(values.back())));
        samples += values.size();
    }
    require(samples <= most_samples && samples <= bytes.size());
}

}  // namespace calstation::fuzz
