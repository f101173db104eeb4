#include "station/core/clock.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace calstation {

void Clock::wait(double seconds) {
    const double end = now() + seconds;
    checkpoint();
    while (now() < end) {
        // The floor keeps rounding from stalling a simulated clock just short of the end.
        sleep(std::clamp(end - now(), 1e-9, slice));
        checkpoint();
    }
}

double WallClock::now() const {
    return wall_seconds();
}

void WallClock::sleep(double seconds) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

double wall_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace calstation
