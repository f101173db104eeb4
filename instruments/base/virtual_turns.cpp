#include "instruments/base/virtual_turns.hpp"

#include <semaphore.h>

#include <algorithm>
#include <deque>
#include <exception>
#include <system_error>
#include <thread>

#include "instruments/base/task_group.hpp"

namespace calstation {
namespace {

/// To tell when it will next speak, a board's twin runs ahead of the world. This is how far, in s, while
/// another twin could speak first.
constexpr double longest_look_ahead = 0.005;

}  // namespace

/// One thread: what it waits for, and the signal that lets it run.
struct VirtualTurns::Party {
    Party() { sem_init(&go, 0, 0); }
    ~Party() { sem_destroy(&go); }
    Party(const Party&) = delete;
    Party& operator=(const Party&) = delete;

    void await_turn() {
        while (sem_wait(&go) != 0) {
        }  // a signal interrupts it
    }

    const Wait* wait = nullptr;  ///< null until it has first run
    std::function<void()> after_wait;
    sem_t go{};
};

VirtualTurns::Party* VirtualTurns::first_due(double& due) const {
    Party* first = nullptr;
    for (auto* party : parties_) {
        const auto* wait = party->wait;
        const bool is_ready = wait == nullptr || (wait->is_over && wait->is_over());
        const double own = is_ready ? now_() : wait->due;
        if (first != nullptr && own >= due) continue;
        first = party;
        due = own;
    }
    return first;
}

void VirtualTurns::pass_turn() {
    double due = 0;
    auto* next = first_due(due);
    const auto listens = [](const Party* party) { return party->wait != nullptr && party->wait->arrival; };
    const double look_ahead = std::ranges::count_if(parties_, listens) > 1 ? longest_look_ahead : INFINITY;
    while (now_() < due) {
        double horizon = std::min(due, now_() + look_ahead);
        for (auto* party : parties_) {
            if (!listens(party)) continue;
            if (const double arrival = party->wait->arrival(horizon); arrival < horizon) {
                due = horizon = arrival;
                next = party;
            }
        }
        advance_to_(horizon);
    }
    running_ = next;
    sem_post(&next->go);
}

void VirtualTurns::wait(const Wait& awaited) {
    if (parties_.empty() || (awaited.arrival && awaited.due - now_() <= TaskGroup::instant))
        return advance_to_(awaited.arrival ? awaited.arrival(awaited.due) : awaited.due);
    auto& own = *running_;
    own.wait = &awaited;
    pass_turn();
    own.await_turn();
    if (own.after_wait) own.after_wait();
}

void VirtualTurns::run(std::size_t count, const std::function<void(std::size_t)>& work,
                       const std::function<void()>& after_wait) {
    Party caller;
    const bool is_outermost = parties_.empty();
    if (is_outermost) parties_.push_back(running_ = &caller);

    std::deque<Party> started;
    std::deque<std::jthread> threads;
    std::size_t ended = 0;
    std::exception_ptr lack_of_threads;
    try {
        for (std::size_t number = 0; number < count; ++number) {
            auto* party = &started.emplace_back();
            party->after_wait = after_wait;
            threads.emplace_back([&, party, number] {
                party->await_turn();
                work(number);
                std::erase(parties_, party);
                ++ended;
                pass_turn();
            });
            parties_.push_back(party);
        }
    } catch (const std::system_error&) {
        lack_of_threads = std::current_exception();  // those that have started must first end
    }

    wait({.is_over = [&] { return ended == threads.size(); }});
    if (is_outermost) parties_.clear();
    if (lack_of_threads) std::rethrow_exception(lack_of_threads);
}

void VirtualTurns::run(TaskGroup& group) {
    // The tasks stand in for the caller, since waking its thread in each slice would double their cost.
    run(
        group.tasks().size(), [&](std::size_t number) { group.run(number); }, [&] { group.supervise(); });
}

}  // namespace calstation
