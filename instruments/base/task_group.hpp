#pragma once

// Work on several instruments at once.

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation {

class TimeLedger;

/// Tasks whose waits overlap; `Backend::overlap` carries them out. Only one runs at a time, and it lets the
/// others run only where it waits: in a link's read, in the clock's wait, or in opening a link. So neither
/// the drivers nor the run need locks.
///
/// The backend passes the run's checkpoints. Once one of those has thrown, so do the tasks' own.
class TaskGroup {
public:
    /// What is done on one link. It must not throw, ask the operator, or wait for another socket.
    struct Task {
        std::set<std::string> roles;  ///< that it may use, and no other task does
        std::function<void()> work;
    };

    /// A wait of no more than this, in s, is only a look. No other task runs in it.
    static constexpr double instant = 1e-6;

    TaskGroup(Clock& clock, std::vector<Task> tasks);

    const std::vector<Task>& tasks() const { return tasks_; }
    /// The number of the task that is calling, if one is.
    static std::optional<std::size_t> current();
    /// What the run's checkpoint has thrown, if it has.
    const std::optional<Error>& cut_off() const { return cut_off_; }

    // For the backend.

    void run(std::size_t number);
    /// Passes the run's checkpoint. Call it at least once in a slice, while every task is in a wait.
    void supervise();
    void set_cut_off(std::optional<Error> error) { cut_off_ = std::move(error); }

    /// Called on each task's thread before its work.
    std::function<void()> prepare_thread = [] {};

private:
    void checkpoint() const;

    std::vector<Task> tasks_;
    TimeLedger* ledger_;
    std::size_t started_ = 0;
    std::optional<Error> cut_off_;
    Clock::Watch watch_;
};

}  // namespace calstation
