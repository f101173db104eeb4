#include "instruments/base/task_group.hpp"

#include <utility>

#include "station/core/time_ledger.hpp"

namespace calstation {
namespace {

thread_local std::optional<std::size_t> task_of_this_thread;

}  // namespace

TaskGroup::TaskGroup(Clock& clock, std::vector<Task> tasks)
    : tasks_(std::move(tasks)),
      ledger_(TimeLedger::of_this_thread()),
      watch_(clock, [this] { checkpoint(); }) {}

std::optional<std::size_t> TaskGroup::current() {
    return task_of_this_thread;
}

void TaskGroup::run(std::size_t number) {
    ++started_;
    prepare_thread();
    const TimeLedger::Strand strand(ledger_);
    task_of_this_thread = number;
    tasks_.at(number).work();
    task_of_this_thread.reset();
}

void TaskGroup::checkpoint() const {
    if (cut_off_) throw Error(*cut_off_);
}

void TaskGroup::supervise() {
    // So each task is cut off in a wait, which is where a replay can do the same.
    if (started_ < tasks_.size()) return;
    const auto task = std::exchange(task_of_this_thread, {});  // what it notes is the run's
    try {
        watch_.call_previous();
    } catch (const Error& error) {
        if (!cut_off_) cut_off_ = error;
    } catch (const std::exception& problem) {
        if (!cut_off_) cut_off_.emplace(Cause::script, problem.what());
    }
    task_of_this_thread = task;
}

}  // namespace calstation
