#include "instruments/bench/socket_coordinator.hpp"

#include <algorithm>

#include "instruments/base/virtual_turns.hpp"
#include "station/core/error.hpp"

namespace calstation {

void SocketCoordinator::await(Clock& clock, const std::function<bool()>& is_over) {
    const auto look = [&] {
        const std::lock_guard lock(mutex_);
        return is_over();
    };
    while (!look()) {
        clock.checkpoint();
        if (virtual_turns_ != nullptr) {
            virtual_turns_->wait({.due = clock.now() + Clock::slice, .is_over = look});
        } else {
            std::unique_lock lock(mutex_);
            changed_.wait_for(lock, std::chrono::duration<double>(Clock::slice), is_over);
        }
        clock.checkpoint();
    }
}

SocketCoordinator::Lock SocketCoordinator::lock_of(Queue::iterator entry) {
    return {this, [this, entry](void*) {
                const std::lock_guard lock(mutex_);
                queue_.erase(entry);
                changed_.notify_all();
            }};
}

bool SocketCoordinator::is_first(Queue::iterator entry) {
    return std::none_of(queue_.begin(), entry, [&](const Names& earlier) {
        return std::ranges::any_of(*entry, [&](const auto& name) { return earlier.contains(name); });
    });
}

SocketCoordinator::Lock SocketCoordinator::take(const Names& names, Clock& clock) {
    std::unique_lock lock(mutex_);
    const auto entry = queue_.insert(queue_.end(), names);
    lock.unlock();
    auto held = lock_of(entry);
    await(clock, [&] { return is_first(entry); });
    return held;
}

SocketCoordinator::Lock SocketCoordinator::try_take(const std::string& name) {
    const std::lock_guard lock(mutex_);
    if (std::ranges::any_of(queue_, [&](const Names& each) { return each.contains(name); })) return nullptr;
    return lock_of(queue_.insert(queue_.end(), Names{name}));
}

std::string SocketCoordinator::next_turn() {
    const std::lock_guard lock(mutex_);
    return std::to_string(++turns_);
}

SocketCoordinator::Lock SocketCoordinator::take_at_turn(const Names& names, const std::string& turn) {
    std::unique_lock lock(mutex_);
    const auto awaited = awaited_turns_.insert(turn);
    const auto is_due = [&] { return std::to_string(turns_ + 1) == turn; };
    const auto is_stuck = [&] {
        return awaited_turns_.size() + ended_ == socket_count_ &&
               !awaited_turns_.contains(std::to_string(turns_ + 1));
    };
    changed_.notify_all();
    changed_.wait(lock, [&] { return is_due() || is_stuck(); });
    awaited_turns_.erase(awaited);
    if (!is_due()) fail(Cause::refused, "the replay of another socket has departed");
    const auto entry = queue_.insert(queue_.end(), names);
    changed_.wait(lock, [&] { return is_first(entry); });
    ++turns_;
    changed_.notify_all();
    return lock_of(entry);
}

void SocketCoordinator::note_end() {
    const std::lock_guard lock(mutex_);
    ++ended_;
    changed_.notify_all();
}

void SocketCoordinator::release_earliest() {
    if (waiting_.empty() || waiting_.size() + left_.size() < socket_count_) return;
    const auto earliest =
        std::ranges::min_element(waiting_, {}, [](const auto& each) { return each.second; })->second;
    std::erase_if(waiting_, [&](const auto& each) { return each.second == earliest; });
    changed_.notify_all();
}

void SocketCoordinator::meet(std::size_t socket, MeetingPoint place, Clock& clock) {
    const Lock until_gone(this, [this, socket](void*) {
        const std::lock_guard lock(mutex_);
        waiting_.erase(socket);
    });
    std::unique_lock lock(mutex_);
    waiting_[socket] = place;
    release_earliest();
    lock.unlock();
    await(clock, [&] { return !waiting_.contains(socket); });
}

void SocketCoordinator::leave(std::size_t socket) {
    const std::lock_guard lock(mutex_);
    left_.insert(socket);
    release_earliest();
}

void SocketCoordinator::note_shared_safe() {
    const std::lock_guard lock(mutex_);
    is_shared_safe_ = true;
    changed_.notify_all();
}

void SocketCoordinator::await_shared_safe(Clock& clock) {
    await(clock, [this] { return is_shared_safe_; });
}

}  // namespace calstation
