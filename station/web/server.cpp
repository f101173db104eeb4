#include "station/web/server.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <system_error>

#include "station/core/clock.hpp"

namespace calstation::web {

void Server::forget_finished() {
    visits_.remove_if([](const Visit& visit) { return visit.is_over.load(); });
}

bool Server::make_room() {
    forget_finished();
    const auto count =
        std::ranges::count_if(visits_, [](const Visit& visit) { return !visit.client.is_dropped(); });
    // Those that are dropped take a moment to end, and must not pile up meanwhile.
    if (visits_.size() >= 2 * most_clients) return false;
    if (static_cast<std::size_t>(count) < most_clients) return true;

    // One that has only just connected gets time to send its request.
    constexpr double grace = 0.5;
    double earliest = wall_seconds() - grace;
    Client* slowest = nullptr;
    for (auto& visit : visits_) {
        const auto since = visit.client.waiting_since();
        if (!since || *since > earliest || visit.client.is_dropped()) continue;
        earliest = *since;
        slowest = &visit.client;
    }
    if (slowest != nullptr) slowest->drop();
    return slowest != nullptr;
}

void Server::take_next() {
    if (!make_room()) return WallClock().wait(Clock::slice);
    const int socket = listener_.accept_within(Clock::slice);
    if (socket < 0) return;
    auto& visit = visits_.emplace_back(socket);
    try {
        visit.thread = std::jthread([this, &visit] {
            try {
                answer_(visit.client);
            } catch (const std::exception&) {
                visit.client.drop();  // not even an error could be sent; the reset tells the reader
            }
            visit.is_over = true;
        });
    } catch (const std::system_error&) {
        visits_.pop_back();  // the system has no thread to spare
    }
}

bool Server::stop_within(double seconds) {
    for (auto& visit : visits_) visit.client.drop();
    const double deadline = wall_seconds() + seconds;
    for (forget_finished(); !visits_.empty() && wall_seconds() < deadline; forget_finished())
        WallClock().wait(0.01);
    return visits_.empty();
}

void lower_priority() {
    // Linux derives the priority for the disk from this one.
    constexpr int niceness = 10;
    if (getpriority(PRIO_PROCESS, 0) < niceness) setpriority(PRIO_PROCESS, 0, niceness);
}

}  // namespace calstation::web
