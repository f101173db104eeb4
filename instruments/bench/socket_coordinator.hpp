#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "station/core/clock.hpp"

namespace calstation {

class VirtualTurns;

/// Makes sockets wait for each other: for a shared instrument, or at a meeting point. A wait ends as soon as
/// its cause does. Meanwhile each passes the checkpoints of its own clock, so stops and heartbeats go on.
class SocketCoordinator {
public:
    using Names = std::set<std::string>;
    /// A step, and the count of meetings within it.
    using MeetingPoint = std::pair<std::size_t, int>;

    /// `virtual_turns` is null in real time.
    SocketCoordinator(std::size_t sockets, VirtualTurns* virtual_turns)
        : virtual_turns_(virtual_turns), socket_count_(sockets) {}

    /// Keeps other sockets from some roles, by their names, for as long as it lives.
    using Lock = std::shared_ptr<void>;

    /// Waits for all of the names at once, in the order of asking, so that none starves and none deadlocks.
    Lock take(const Names& names, Clock& clock);
    /// Null if the name is held or asked for.
    Lock try_take(const std::string& name);

    /// Numbers the lock that has just been taken, for a transcript.
    std::string next_turn();
    /// In a replay: waits, in no bench time, until all earlier turns have been taken and the names are free.
    Lock take_at_turn(const Names& names, const std::string& turn);
    /// A socket will take no more turns.
    void note_end();

    /// Returns once every other socket has left, or waits at this place or a later one.
    void meet(std::size_t socket, MeetingPoint place, Clock& clock);
    /// That socket will meet no more.
    void leave(std::size_t socket);

    /// The last socket has seen to the safe state of the shared instruments.
    void note_shared_safe();
    void await_shared_safe(Clock& clock);

private:
    using Queue = std::list<Names>;

    /// `is_over` is called with the mutex held.
    void await(Clock& clock, const std::function<bool()>& is_over);
    Lock lock_of(Queue::iterator entry);
    bool is_first(Queue::iterator entry);
    void release_earliest();

    VirtualTurns* virtual_turns_;
    std::mutex mutex_;
    Queue queue_;
    std::size_t socket_count_;
    std::set<std::size_t> left_;
    std::map<std::size_t, MeetingPoint> waiting_;
    long turns_ = 0;
    std::multiset<std::string> awaited_turns_;
    std::size_t ended_ = 0;
    bool is_shared_safe_ = false;
    std::condition_variable changed_;
};

}  // namespace calstation
