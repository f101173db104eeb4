#pragma once

#include <stdint.h>

#include "firmware/tester/ticks.hpp"

/// Where a carriage has been sent of late: a point for each tick, with straight lines between.
class Path {
public:
    void rest_at(uint16_t pulses);
    /// The next point, which the carriage is to reach at `due`.
    void add(uint16_t pulses, ticks::Time due);

    /// By how many pulses `position` lies outside the stretch that the path covers between two times.
    uint32_t distance(int32_t position, ticks::Time from, ticks::Time to) const;

private:
    static constexpr uint8_t length = 8;  ///< enough for the longest servo lag

    int32_t at(int32_t age) const;

    uint16_t points_[length] = {};  ///< the newest first
    ticks::Time newest_due_ = 0;
};
