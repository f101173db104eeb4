#include "instruments/bench/socket_scheduler.hpp"

#include <deque>
#include <thread>

#include "instruments/base/task_group.hpp"
#include "instruments/base/virtual_turns.hpp"

namespace calstation {

namespace {

thread_local std::size_t own_number = 0;

}  // namespace

std::size_t SocketScheduler::current() {
    return own_number;
}

void SocketScheduler::run(const std::function<void(std::size_t)>& work) {
    const auto work_as = [&](std::size_t number) {
        own_number = number;
        work(number);
    };
    if (auto* turns = bench_.turns()) return turns->run(threads_, work_as);
    std::deque<std::jthread> threads;
    for (std::size_t number = 0; number < threads_; ++number) threads.emplace_back(work_as, number);
}

void ScheduledBackend::overlap(TaskGroup& group) {
    group.prepare_thread = [socket = own_number] { own_number = socket; };
    scheduler_.bench().overlap(group);
}

}  // namespace calstation
