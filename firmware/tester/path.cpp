#include "firmware/tester/path.hpp"

#include <string.h>

using ticks::counts_per_tick;

void Path::rest_at(uint16_t pulses) {
    for (auto& point : points_) point = pulses;
}

void Path::add(uint16_t pulses, ticks::Time due) {
    memmove(points_ + 1, points_, sizeof points_ - sizeof pulses);
    points_[0] = pulses;
    newest_due_ = due;
}

/// The place on the path, that many counts before its newest point is due.
int32_t Path::at(int32_t age) const {
    if (age <= 0) return points_[0];
    for (uint8_t i = 1; i < length; ++i, age -= counts_per_tick) {
        const int32_t later = points_[i - 1];
        if (age < counts_per_tick) return later + (points_[i] - later) * age / counts_per_tick;
    }
    return points_[length - 1];
}

uint32_t Path::distance(int32_t position, ticks::Time from, ticks::Time to) const {
    const auto oldest = static_cast<int32_t>(newest_due_ - from);
    const auto newest = static_cast<int32_t>(newest_due_ - to);
    int32_t low = at(oldest);
    int32_t high = low;
    const auto include = [&](int32_t place) {
        if (place < low) low = place;
        if (place > high) high = place;
    };
    include(at(newest));
    int32_t age = 0;
    for (const uint16_t point : points_) {
        if (age > newest && age < oldest) include(point);
        age += counts_per_tick;
    }
    if (position < low) return low - position;
    return position > high ? position - high : 0;
}
