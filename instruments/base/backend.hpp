#pragma once

// Where a driver's links and time come from.

#include <functional>
#include <memory>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/base/running_program.hpp"
#include "instruments/links/link.hpp"
#include "instruments/links/sound_port.hpp"
#include "station/core/clock.hpp"
#include "station/core/prompt.hpp"

namespace calstation {

class TaskGroup;
class VirtualTurns;

/// What a bench stands on: the operating system, or the virtual bench. Drivers cannot tell which.
class Backend {
public:
    virtual ~Backend() = default;

    virtual Clock& clock() = 0;
    virtual std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) = 0;

    virtual std::unique_ptr<SoundPort> open_sound(const SoundPort::Settings& settings) {
        return open_alsa(settings);
    }

    /// Says what a role's program is, or fails if it is missing. Call it within `observe`. Unless they are
    /// overridden, this and `start_program` use the operating system's.
    virtual std::string identify_program(const InstrumentSetup& setup);
    /// `arguments` follow those of the role's `command`.
    virtual std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& setup,
                                                          const std::vector<std::string>& arguments);

    /// Whether a wait of that role has reached its deadline. A replay answers as the run did, whatever its
    /// own clock says.
    virtual bool has_wait_run_out(const std::string& /*role*/, double deadline) {
        return clock().now() >= deadline;
    }

    /// Who stands at this bench and does what prompts ask, if not the user.
    virtual Operator* attendant() { return nullptr; }

    /// Whatever a run learns by no link passes through here, so that a transcript can hold that too.
    virtual std::string observe(const std::string& /*what*/, const std::function<std::string()>& look) {
        return look();
    }

    /// How threads share the time of a virtual bench. Null in real time.
    virtual VirtualTurns* turns() { return nullptr; }
    /// Whether it can work on several instruments at once.
    virtual bool can_overlap() { return turns() != nullptr; }
    /// If it can, it carries out the tasks, and returns when all have ended.
    virtual void overlap(TaskGroup& group);
};

/// The operating system: real ports, and the wall clock.
class RealBackend : public Backend {
public:
    Clock& clock() override { return clock_; }

    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;
    bool can_overlap() override { return true; }
    void overlap(TaskGroup& group) override;

private:
    /// The wall clock, in whose waits the other tasks of a group run.
    class YieldingClock final : public Clock {
        double now() const override { return wall_seconds(); }
        void sleep(double seconds) override;
    };

    YieldingClock clock_;
};

}  // namespace calstation
