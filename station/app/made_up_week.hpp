#pragma once

// A made-up week of production on two stations, for trying the statistics and the pages.

#include <cstdint>
#include <string>

#include "station/store/store.hpp"

namespace calstation::sim {

/// What was made up, and the three things that are planted in it. Times are in UTC.
struct MadeUpWeek {
    std::size_t units = 0;
    std::size_t runs = 0;
    std::string first_started;
    std::string last_started;
    std::string drifting_station;
    std::string drifting_socket;
    std::string bad_lot;
    std::string limit_changed;  ///< the start of the first run under the tighter limit
};

/// Adds the seven days up to now, as simulated runs. Nothing can be taken out of a store, so it refuses one
/// that has real runs, or such a week already.
MadeUpWeek make_up_week(Store& store, std::size_t units, std::uint32_t seed);

}  // namespace calstation::sim
