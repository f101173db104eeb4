#pragma once

// Time and waiting. Everything that waits goes through a `Clock`, so that the virtual bench can skip the
// wait.

#include <functional>
#include <utility>

namespace calstation {

/// The station's time, in seconds: real on a real bench, simulated on the virtual one.
///
/// A run has one thread, or several that take turns. Whatever waits does so in short slices and calls
/// `checkpoint()` between them; that is where deadlines and aborts are noticed and where heartbeats are sent.
class Clock {
public:
    /// The longest that anything may block between two checkpoints.
    static constexpr double slice = 0.05;

    virtual ~Clock() = default;
    virtual double now() const = 0;

    /// Grows with `now()` and also with wall time that `now()` does not see, such as a script's
    /// own computing on the virtual bench. Deadlines are measured on it.
    virtual double spent() const { return now(); }

    void wait(double seconds);

    /// May throw, to end the wait and the step around it.
    void checkpoint() {
        if (on_checkpoint_) on_checkpoint_();
    }

    /// Installs a checkpoint handler for as long as it lives.
    class Watch {
    public:
        Watch(Clock& clock, std::function<void()> handler)
            : clock_(clock), previous_(std::exchange(clock.on_checkpoint_, std::move(handler))) {}
        ~Watch() { clock_.on_checkpoint_ = std::move(previous_); }
        Watch(const Watch&) = delete;
        Watch& operator=(const Watch&) = delete;

        /// Calls the handler that this one has replaced.
        void call_previous() const {
            if (previous_) previous_();
        }

    private:
        Clock& clock_;
        std::function<void()> previous_;
    };

protected:
    virtual void sleep(double seconds) = 0;

private:
    std::function<void()> on_checkpoint_;
};

/// The clock of a real bench: it follows wall time, and really sleeps.
class WallClock final : public Clock {
public:
    double now() const override;

protected:
    void sleep(double seconds) override;
};

/// Monotonic wall time from an arbitrary origin.
double wall_seconds();

}  // namespace calstation
