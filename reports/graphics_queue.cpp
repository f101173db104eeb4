#include "reports/graphics_queue.hpp"

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <optional>
#include <thread>

#include "reports/charts.hpp"
#include "station/core/error.hpp"

namespace calstation::report {
namespace {

/// What the threads share. There is one for the process, as there is one application object.
struct WaitingDrawings {
    std::mutex mutex;
    std::condition_variable arrived;
    std::optional<std::thread::id> main_thread;  ///< while there is a queue
    bool is_closed = false;
    std::deque<std::packaged_task<void(bool is_refused)>> tasks;
};

WaitingDrawings& waiting_drawings() {
    static WaitingDrawings shared;
    return shared;
}

[[noreturn]] void refuse_drawing() {
    fail(Cause::aborted, "nothing more is drawn, because the program is stopping");
}

}  // namespace

GraphicsQueue::GraphicsQueue() {
    start_graphics();
    auto& shared = waiting_drawings();
    const std::lock_guard lock(shared.mutex);
    shared.main_thread = std::this_thread::get_id();
    shared.is_closed = false;
}

GraphicsQueue::~GraphicsQueue() {
    close();
    auto& shared = waiting_drawings();
    const std::lock_guard lock(shared.mutex);
    shared.main_thread.reset();
}

void GraphicsQueue::work_for(std::chrono::milliseconds time) {
    auto& shared = waiting_drawings();
    const auto end = std::chrono::steady_clock::now() + time;
    do {
        std::unique_lock lock(shared.mutex);
        if (!shared.arrived.wait_until(lock, end, [&] { return !shared.tasks.empty(); })) return;
        auto task = std::move(shared.tasks.front());
        shared.tasks.pop_front();
        lock.unlock();
        task(false);
    } while (std::chrono::steady_clock::now() < end);
}

void GraphicsQueue::close() {
    auto& shared = waiting_drawings();
    const std::lock_guard lock(shared.mutex);
    shared.is_closed = true;
    for (auto& task : shared.tasks) task(true);
    shared.tasks.clear();
}

void on_graphics_thread(const std::function<void()>& work) {
    auto& shared = waiting_drawings();
    std::unique_lock lock(shared.mutex);
    if (!shared.main_thread || shared.main_thread == std::this_thread::get_id()) {
        lock.unlock();
        return work();
    }
    if (shared.is_closed) refuse_drawing();
    auto& task = shared.tasks.emplace_back([&work](bool is_refused) {
        if (is_refused) refuse_drawing();
        work();
    });
    auto done = task.get_future();
    lock.unlock();
    shared.arrived.notify_one();
    done.get();
}

}  // namespace calstation::report
