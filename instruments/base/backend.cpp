#include "instruments/base/backend.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "instruments/base/link_keys.hpp"
#include "instruments/base/task_group.hpp"
#include "instruments/base/virtual_turns.hpp"

namespace calstation {
namespace {

/// What the task on this thread holds while it runs, so that no other of its group does. Else null.
thread_local std::unique_lock<std::mutex>* turn_of_this_task = nullptr;

/// Lets the other tasks run for as long as it lives. Outside a task it does nothing.
class TurnGivenUp {
public:
    TurnGivenUp() {
        if (turn_of_this_task != nullptr) turn_of_this_task->unlock();
    }
    ~TurnGivenUp() {
        if (turn_of_this_task != nullptr) turn_of_this_task->lock();
    }
    TurnGivenUp(const TurnGivenUp&) = delete;
    TurnGivenUp& operator=(const TurnGivenUp&) = delete;
};

/// A real link, in whose waits the other tasks run.
class YieldingLink final : public Link {
public:
    explicit YieldingLink(std::unique_ptr<Link> inner) : inner_(std::move(inner)) {}

    std::string read(double timeout) override {
        if (turn_of_this_task == nullptr || timeout <= TaskGroup::instant) return inner_->read(timeout);
        const std::shared_ptr<void> until_read(nullptr, [this](void*) { end_reading(); });
        is_being_read_ = true;
        const TurnGivenUp meanwhile;
        return inner_->read(timeout);
    }

    /// The one call that can come from another thread. A link takes one at a time, so it may have to follow.
    void write_heartbeat(std::string_view bytes) override {
        if (!is_being_read_) return inner_->write_heartbeat(bytes);
        due_heartbeat_ = bytes;
    }

    void write(std::string_view bytes) override { inner_->write(bytes); }
    void ask_for_reply(double time_limit) override { inner_->ask_for_reply(time_limit); }
    void clear() override { inner_->clear(); }
    bool has_been_closed() override { return inner_->has_been_closed(); }
    void note_silence() override { inner_->note_silence(); }
    bool is_serial() const override { return inner_->is_serial(); }
    LinkFiles files() override { return inner_->files(); }

private:
    void end_reading() {
        is_being_read_ = false;
        try {
            if (!due_heartbeat_.empty()) inner_->write_heartbeat(std::exchange(due_heartbeat_, {}));
        } catch (const Error&) {
            // The board stops by itself on silence, and the next request reports the broken link.
        }
    }

    std::unique_ptr<Link> inner_;
    bool is_being_read_ = false;
    std::string due_heartbeat_;
};

std::unique_ptr<Link> open_real_link(const InstrumentSetup& setup, const SerialSettings& serial) {
    const auto& address = setup.address;
    switch (address.kind) {
        case Address::Kind::tcp:
            if (setup.driver == "port") return open_tcp_to_unit(address.target, address.port);
            return open_tcp(address.target, address.port);
        case Address::Kind::vxi11: return open_vxi11(address);
        case Address::Kind::usb: return open_usb(address, read_usb_quirks(setup));
        default: return open_serial(address.target, serial);
    }
}

}  // namespace

void Backend::overlap(TaskGroup& group) {
    turns()->run(group);
}

std::unique_ptr<Link> RealBackend::open(const InstrumentSetup& setup, const SerialSettings& serial) {
    const TurnGivenUp meanwhile;
    return std::make_unique<YieldingLink>(open_real_link(setup, serial));
}

void RealBackend::YieldingClock::sleep(double seconds) {
    const TurnGivenUp meanwhile;
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

void RealBackend::overlap(TaskGroup& group) {
    std::mutex turn;
    std::condition_variable all_ended;
    std::size_t running = group.tasks().size();
    std::deque<std::jthread> threads;
    for (std::size_t number = 0; number < group.tasks().size(); ++number) {
        threads.emplace_back([&, number] {
            std::unique_lock own(turn);
            turn_of_this_task = &own;
            group.run(number);
            turn_of_this_task = nullptr;
            if (--running == 0) all_ended.notify_one();
        });
    }
    std::unique_lock callers(turn);
    const std::chrono::duration<double> slice(Clock::slice);
    while (!all_ended.wait_for(callers, slice, [&] { return running == 0; })) group.supervise();
}

}  // namespace calstation
