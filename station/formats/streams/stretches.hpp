#pragma once

#include <memory>

#include "station/formats/streams/series.hpp"

namespace calstation {

/// Stored values that follow one another in time. They go on until the next stretch begins.
struct Stretch {
    std::size_t first = 0;  ///< among the stored values
    std::size_t place = 0;  ///< of that value among the samples
};

/// The samples, with NaN between the stretches, which takes no room. The first stretch is {0, 0}.
Series with_gaps(Series stored, std::shared_ptr<const std::vector<Stretch>> stretches);

/// The place among the samples of a stored value.
std::size_t place_of(std::size_t stored, const std::vector<Stretch>& stretches);

}  // namespace calstation
