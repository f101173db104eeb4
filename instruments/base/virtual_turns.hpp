#pragma once

// How threads share one virtual time: those of sockets, and those of a `TaskGroup`.

#include <cmath>
#include <functional>
#include <vector>

namespace calstation {

class TaskGroup;

/// Lets threads take turns. One runs until it next waits. Time then passes until the first wait is over, and
/// that thread runs. So their waits overlap as in real time, and a seed still repeats.
class VirtualTurns {
public:
    /// What a thread waits for. It ends with the first of these.
    struct Wait {
        double due = INFINITY;
        /// The time at which bytes arrive, or the given deadline if that comes first.
        std::function<double(double deadline)> arrival;
        /// For something that another thread does.
        std::function<bool()> is_over;
    };

    VirtualTurns(std::function<double()> now, std::function<void(double)> advance_to)
        : now_(std::move(now)), advance_to_(std::move(advance_to)) {}

    /// All that waits on the bench comes here, also if there is only one thread.
    void wait(const Wait& awaited);
    void sleep(double seconds) { wait({.due = now_() + seconds}); }

    /// Calls `work`, which must not throw, on `count` new threads with their numbers, and returns when all
    /// have ended. Each calls `after_wait`, if that is given, whenever it gets the turn back.
    void run(std::size_t count, const std::function<void(std::size_t)>& work,
             const std::function<void()>& after_wait = {});
    void run(TaskGroup& group);

private:
    struct Party;

    /// Lets time pass until a wait is over, and gives the turn to that party.
    void pass_turn();
    Party* first_due(double& due) const;

    std::function<double()> now_;
    std::function<void(double)> advance_to_;
    std::vector<Party*> parties_;  ///< empty while there is only one thread
    Party* running_ = nullptr;
};

}  // namespace calstation
