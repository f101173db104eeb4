#pragma once

// Threads and time for sockets that run together.

#include <functional>

#include "instruments/base/backend.hpp"

namespace calstation {

/// The threads of the sockets. In real time they simply run together; on a virtual bench they take turns.
class SocketScheduler {
public:
    SocketScheduler(Backend& bench, std::size_t threads) : bench_(bench), threads_(threads) {}

    /// Runs `work` on each thread, with its number, and returns when all have. `work` must not throw.
    void run(const std::function<void(std::size_t)>& work);
    /// The number of the socket that the calling thread works for.
    static std::size_t current();

    Backend& bench() const { return bench_; }

private:
    Backend& bench_;
    std::size_t threads_;
};

/// The bench as one party sees it: with a clock of its own, to hang checkpoints on.
class ScheduledBackend final : public Backend, private Clock {
public:
    explicit ScheduledBackend(SocketScheduler& scheduler) : scheduler_(scheduler) {}

    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override {
        return scheduler_.bench().open(setup, serial);
    }
    std::unique_ptr<SoundPort> open_sound(const SoundPort::Settings& settings) override {
        return scheduler_.bench().open_sound(settings);
    }
    std::string identify_program(const InstrumentSetup& setup) override {
        return scheduler_.bench().identify_program(setup);
    }
    std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& setup,
                                                  const std::vector<std::string>& arguments) override {
        return scheduler_.bench().start_program(setup, arguments);
    }
    bool has_wait_run_out(const std::string& role, double deadline) override {
        return scheduler_.bench().has_wait_run_out(role, deadline);
    }
    std::string observe(const std::string& what, const std::function<std::string()>& look) override {
        return scheduler_.bench().observe(what, look);
    }
    bool can_overlap() override { return scheduler_.bench().can_overlap(); }
    void overlap(TaskGroup& group) override;

private:
    double now() const override { return scheduler_.bench().clock().now(); }
    double spent() const override { return scheduler_.bench().clock().spent(); }
    void sleep(double seconds) override { scheduler_.bench().clock().wait(seconds); }

    SocketScheduler& scheduler_;
};

}  // namespace calstation
