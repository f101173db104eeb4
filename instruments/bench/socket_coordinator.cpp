#include "instruments/bench/socket_coordinator.hpp"

#include <algorithm>

namespace calstation {

namespace {

constexpr double look_interval = 0.02;

}  // namespace

SocketCoordinator::Lock SocketCoordinator::lock_of(Queue::iterator entry) {
    return {this, [this, entry](void*) {
                const std::lock_guard lock(mutex_);
                queue_.erase(entry);
            }};
}

bool SocketCoordinator::is_first(Queue::iterator entry) {
    const std::lock_guard lock(mutex_);
    return std::none_of(queue_.begin(), entry, [&](const Names& earlier) {
        return std::ranges::any_of(*entry, [&](const auto& name) { return earlier.contains(name); });
    });
}

SocketCoordinator::Lock SocketCoordinator::take(const Names& names, Clock& clock) {
    std::unique_lock lock(mutex_);
    const auto entry = queue_.insert(queue_.end(), names);
    lock.unlock();
    auto held = lock_of(entry);
    while (!is_first(entry)) clock.wait(look_interval);
    return held;
}

SocketCoordinator::Lock SocketCoordinator::try_take(const std::string& name) {
    const std::lock_guard lock(mutex_);
    if (std::ranges::any_of(queue_, [&](const Names& each) { return each.contains(name); })) return nullptr;
    return lock_of(queue_.insert(queue_.end(), Names{name}));
}

void SocketCoordinator::release_earliest() {
    if (waiting_.empty() || waiting_.size() + left_.size() < socket_count_) return;
    const auto earliest =
        std::ranges::min_element(waiting_, {}, [](const auto& each) { return each.second; })->second;
    std::erase_if(waiting_, [&](const auto& each) { return each.second == earliest; });
}

void SocketCoordinator::meet(std::size_t socket, MeetingPoint place, Clock& clock) {
    const Lock until_gone(this, [this, socket](void*) {
        const std::lock_guard lock(mutex_);
        waiting_.erase(socket);
    });
    std::unique_lock lock(mutex_);
    waiting_[socket] = place;
    release_earliest();
    while (waiting_.contains(socket)) {
        lock.unlock();
        clock.wait(Clock::slice);
        lock.lock();
    }
}

void SocketCoordinator::leave(std::size_t socket) {
    const std::lock_guard lock(mutex_);
    left_.insert(socket);
    release_earliest();
}

bool SocketCoordinator::have_all_left() {
    const std::lock_guard lock(mutex_);
    return left_.size() == socket_count_;
}

}  // namespace calstation
