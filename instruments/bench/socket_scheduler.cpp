#include "instruments/bench/socket_scheduler.hpp"

#include <algorithm>
#include <thread>
#include <vector>

namespace calstation {

namespace {

thread_local std::size_t own_number = 0;

/// A virtual link that never blocks, so that the other sockets run while this one waits for bytes.
class PolledLink final : public Link {
public:
    PolledLink(SocketScheduler& scheduler, std::unique_ptr<Link> inner)
        : scheduler_(scheduler), inner_(std::move(inner)) {}

    void write(std::string_view bytes) override { inner_->write(bytes); }
    bool is_serial() const override { return inner_->is_serial(); }

    std::string read(double timeout) override {
        constexpr double interval = 0.005;
        constexpr double instant = 1e-9;
        if (auto bytes = inner_->read(instant); !bytes.empty() || timeout <= instant) return bytes;
        scheduler_.sleep(std::min(timeout, interval));
        return inner_->read(instant);
    }

private:
    SocketScheduler& scheduler_;
    std::unique_ptr<Link> inner_;
};

}  // namespace

SocketScheduler::SocketScheduler(Backend& bench, bool is_virtual, std::size_t threads)
    : bench_(bench), is_virtual_(is_virtual), threads_(threads) {}

std::size_t SocketScheduler::current() {
    return own_number;
}

SocketScheduler::ScheduledThread* SocketScheduler::next() {
    auto& first = *std::ranges::min_element(
        threads_, {}, [](const ScheduledThread& thread) { return std::pair(thread.has_ended, thread.due); });
    if (first.has_ended) return nullptr;
    bench_.clock().wait(std::max(0.0, first.due - bench_.clock().now()));
    return &first;
}

void SocketScheduler::run(const std::function<void(std::size_t)>& work) {
    std::vector<std::jthread> threads;
    for (std::size_t number = 0; number < threads_.size(); ++number) {
        threads.emplace_back([&, number] {
            own_number = number;
            if (!is_virtual_) return work(number);
            threads_[number].await();
            work(number);
            threads_[number].has_ended = true;
            if (auto* thread = next()) sem_post(&thread->go);
        });
    }
    sem_post(&threads_.at(0).go);
}

void SocketScheduler::sleep(double seconds) {
    if (!is_virtual_) return bench_.clock().wait(seconds);
    auto& own = threads_[own_number];
    own.due = bench_.clock().now() + seconds;
    if (auto* thread = next(); thread != &own) {
        sem_post(&thread->go);
        own.await();
    }
}

std::unique_ptr<Link> SocketScheduler::open(const InstrumentSetup& setup, const SerialSettings& serial) {
    auto link = bench_.open(setup, serial);
    return is_virtual_ ? std::make_unique<PolledLink>(*this, std::move(link)) : std::move(link);
}

}  // namespace calstation
