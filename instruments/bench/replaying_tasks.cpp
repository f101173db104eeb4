// The replay of work on several instruments at once.

#include <algorithm>
#include <span>
#include <utility>

#include "instruments/base/task_group.hpp"
#include "instruments/bench/replaying.hpp"
#include "instruments/bench/transcribing.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// The entries of a group of tasks, sorted by whose they are.
struct GroupEntries {
    /// Those of one task.
    struct Part {
        Transcript entries;
        std::size_t before_cut_off = 0;
    };

    std::vector<Part> of_tasks;
    Transcript of_caller;  ///< what the run's checkpoints have noted meanwhile
    std::optional<Error> cut_off;
};

GroupEntries sort_by_task(std::span<const Exchange> entries, const std::vector<TaskGroup::Task>& tasks) {
    GroupEntries sorted{std::vector<GroupEntries::Part>(tasks.size())};
    std::optional<std::size_t> named;
    for (const auto& entry : entries) {
        if (entry.role == together_role) {
            sorted.cut_off = recorded_failure(entry);
        } else if (entry.role == task_role) {
            named = static_cast<std::size_t>(parse_whole(entry.bytes).value_or(0) - 1);
        } else {
            const auto has_role = [&](const TaskGroup::Task& task) {
                return task.roles.contains(entry.role);
            };
            const auto number =
                std::exchange(named, {}).value_or(std::ranges::find_if(tasks, has_role) - tasks.begin());
            if (number >= tasks.size()) {
                sorted.of_caller.push_back(entry);
                continue;
            }
            sorted.of_tasks[number].entries.push_back(entry);
            if (!sorted.cut_off) ++sorted.of_tasks[number].before_cut_off;
        }
    }
    return sorted;
}

bool is_end_of_group(const Exchange& entry) {
    return entry.role == together_role && entry.kind == Exchange::Kind::observed;
}

}  // namespace

void ReplayingBackend::play_task(TaskGroup& group, std::size_t number, Transcript own_part) {
    auto& own = track();
    auto whole = std::exchange(own.transcript, std::move(own_part));
    const auto next = std::exchange(own.next, 0);
    group.set_cut_off({});
    group.run(number);
    if (own.departure.empty() && own.next < own.transcript.size()) {
        const auto& left = own.transcript[own.next];
        own.departure = fmt::format("the replay does not have \"{}\" at {:.3f} s", describe(left), left.time);
    }
    own.transcript = std::move(whole);
    own.next = next;
    own.cut_off_of_task.reset();
}

void ReplayingBackend::overlap(TaskGroup& group) {
    auto& own = track();
    const Exchange beginning{0, together_role, Exchange::Kind::observed, roles_of_tasks(group)};
    const auto first = own.next + 1;
    expect(beginning);
    const auto rest = std::span(own.transcript).subspan(first);
    const auto count = static_cast<std::size_t>(std::ranges::find_if(rest, is_end_of_group) - rest.begin());
    auto sorted = sort_by_task(rest.first(count), group.tasks());

    const double began = own.now;
    double ended = began;
    for (std::size_t number = 0; number < sorted.of_tasks.size(); ++number) {
        auto& part = sorted.of_tasks[number];
        if (sorted.cut_off) own.cut_off_of_task = CutOff{&group, *sorted.cut_off, part.before_cut_off};
        own.now = began;
        play_task(group, number, std::move(part.entries));
        ended = std::max(ended, own.now);
    }
    own.now = ended;
    group.set_cut_off(sorted.cut_off);

    // The caller's entries are put after the end, where its next checkpoint finds them.
    own.next = first + count;
    if (count < rest.size()) {
        own.next -= sorted.of_caller.size();
        sorted.of_caller.insert(sorted.of_caller.begin(), rest[count]);
        std::ranges::move(sorted.of_caller, own.transcript.begin() + static_cast<long>(own.next));
    }
    expect({0, together_role, Exchange::Kind::observed, std::string(together_is_over)});
}

}  // namespace calstation
