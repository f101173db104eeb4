#include "station/web/results_pool.hpp"

#include <sys/stat.h>

#include <chrono>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/query/results.hpp"
#include "station/store/central.hpp"

namespace calstation::web {
namespace {

/// Its device and inode; empty for a central database.
std::string identity_of_store_file(const std::string& address) {
    if (is_central(address)) return "";
    struct stat status {};
    if (stat(address.c_str(), &status) != 0)
        fail(Cause::store, "cannot read the store {}: {}", address, system_reason());
    return fmt::format("{}:{}", status.st_dev, status.st_ino);
}

}  // namespace

ResultsPool::ResultsPool(std::string address, Limits limits)
    : address_(std::move(address)), limits_(limits) {}

ResultsPool::~ResultsPool() = default;

bool ResultsPool::wait_for_turn() {
    std::unique_lock lock(mutex_);
    const auto ticket = queue_.insert(queue_.end(), ++tickets_);
    const bool has_turn = turn_ended_.wait_for(lock, std::chrono::duration<double>(limits_.wait), [&] {
        return ticket == queue_.begin() && lent_ < limits_.connections;
    });
    queue_.erase(ticket);
    if (has_turn) ++lent_;
    turn_ended_.notify_all();
    return has_turn;
}

void ResultsPool::end_turn() {
    const std::lock_guard lock(mutex_);
    --lent_;
    turn_ended_.notify_all();
}

void ResultsPool::close_idle_if(const std::function<bool(const Opened&)>& condition) {
    std::list<Opened> closing;  // outlives the lock, since closing may take time
    const std::lock_guard lock(mutex_);
    for (auto each = idle_.begin(); each != idle_.end();) {
        const auto examined = each++;
        if (condition(*examined)) closing.splice(closing.end(), idle_, examined);
    }
}

void ResultsPool::close_unused() {
    constexpr double longest_idle = 60;
    close_idle_if([](const Opened& opened) { return wall_seconds() > opened.last_used + longest_idle; });
}

ResultsPool::Opened ResultsPool::take_or_open() {
    const auto file = identity_of_store_file(address_);
    close_idle_if([&](const Opened& opened) { return opened.file != file; });
    if (const std::lock_guard lock(mutex_); !idle_.empty()) {
        auto opened = std::move(idle_.back());
        idle_.pop_back();
        return opened;
    }
    try {
        Opened opened{std::make_unique<Results>(address_), wall_seconds(), file};
        opened.results->limit_time(limits_.query);
        return opened;
    } catch (const Error& problem) {
        // Whatever is wrong with the address is no fault of the reader's.
        throw Error(Cause::store, problem.what());
    }
}

bool ResultsPool::lend(const std::function<void(Results&)>& work) {
    if (!wait_for_turn()) return false;
    try {
        auto opened = take_or_open();
        work(*opened.results);
        opened.last_used = wall_seconds();
        const std::lock_guard lock(mutex_);
        idle_.push_back(std::move(opened));
    } catch (...) {
        end_turn();
        throw;
    }
    end_turn();
    return true;
}

}  // namespace calstation::web
