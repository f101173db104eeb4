// Work on several instruments at once, each on its own link.

#include <algorithm>
#include <exception>

#include "instruments/base/driver.hpp"
#include "instruments/base/task_group.hpp"
#include "instruments/bench/bench.hpp"
#include "instruments/bench/switch_routes.hpp"
#include "instruments/kinds/daq.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"

namespace calstation {
namespace {

/// How a job has failed.
struct JobFailure {
    std::exception_ptr thrown;
    /// What a script cannot catch, or a retry cannot mend, must not hide behind an instrument's error.
    int gravity = 0;
    std::string message;
};

std::optional<JobFailure> failure_of(const std::function<void()>& work) {
    try {
        work();
        return {};
    } catch (const Error& error) {
        const int gravity = error.cause() == Cause::instrument ? 0 : 1 + static_cast<int>(error.cause());
        return JobFailure{std::current_exception(), gravity, error.what()};
    } catch (...) {
        return JobFailure{std::current_exception(), 1};
    }
}

/// Of equally grave ones it throws the first, so the message does not depend on which was quickest.
void throw_gravest(const std::map<std::size_t, JobFailure>& failures, const DriverHost& host) {
    if (failures.empty()) return;
    const auto gravest =
        std::ranges::max_element(failures, {}, [](const auto& each) { return each.second.gravity; });
    for (const auto& [place, failure] : failures) {
        if (!failure.message.empty() && failure.message != gravest->second.message)
            host.log("at the same time: " + failure.message);
    }
    std::rethrow_exception(gravest->second.thrown);
}

}  // namespace

void Bench::find_links() {
    const auto is_board = [](const Role& role) { return implements<Daq>(role.instrument->driver()); };
    for (auto& role : roles_) {
        const auto& setup = role.instrument->context().setup;
        const bool is_input = setup.driver == "daq-input";
        const bool has_link =
            find_named(drivers(), setup.driver)->has_port && !role.instrument->driver().minds_own_link();
        if (!is_input && !has_link) continue;
        // Acquisition boards count as one, since each has the others fetch their samples while it waits.
        const auto first = std::ranges::find_if(roles_, [&](const Role& other) {
            if (is_input || is_board(role)) return is_board(other);
            return &other == &role || is_same_port(other.instrument->context().setup.address, setup.address);
        });
        if (first != roles_.end()) role.link = first->name;
    }
}

bool Bench::can_overlap(const std::vector<Job>& jobs) {
    Names links;
    for (const auto& job : jobs) links.insert(role_named(job.role).link);
    links.erase("");
    return links.size() > 1 && backend_.can_overlap();
}

void Bench::together(const std::vector<Job>& jobs) {
    const auto carry_out = [](const Job& job) {
        const TimeSpent spent(job.role);
        job.work();
    };
    if (!can_overlap(jobs)) {
        for (const auto& job : jobs) carry_out(job);
        return;
    }
    const TaskGroup* at_work = nullptr;
    std::map<std::size_t, JobFailure> failures;
    const auto do_jobs_on = [&](const std::string& link) {
        for (std::size_t place = 0; place < jobs.size() && !at_work->cut_off(); ++place) {
            if (role_named(jobs[place].role).link != link) continue;
            if (auto failure = failure_of([&] { carry_out(jobs[place]); })) {
                failures[place] = std::move(*failure);
                return;
            }
        }
    };
    std::vector<TaskGroup::Task> tasks;
    Names links = {""};
    for (const auto& job : jobs) {
        const auto& link = role_named(job.role).link;
        if (!links.insert(link).second) continue;
        auto& task = tasks.emplace_back(TaskGroup::Task{{}, [&] { do_jobs_on(link); }});
        for (const auto& role : roles_) {
            const bool is_in_use = role.needed || std::ranges::count(jobs, role.name, &Job::role) > 0;
            if (role.link == link && is_in_use) task.roles.insert(role.name);
        }
    }

    backend_.clock().checkpoint();
    std::optional<Error> cut_off;
    {
        TaskGroup group(backend_.clock(), std::move(tasks));
        at_work = &group;
        backend_.overlap(group);
        cut_off = group.cut_off();
    }
    if (cut_off) {
        backend_.clock().checkpoint();  // a replay learns only now why the step has ended
        throw Error(*cut_off);
    }
    throw_gravest(failures, host_);
    for (const auto& job : jobs) {
        if (role_named(job.role).link.empty()) carry_out(job);
    }
}

}  // namespace calstation
