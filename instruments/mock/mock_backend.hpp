#pragma once

#include "instruments/base/backend.hpp"
#include "instruments/base/virtual_turns.hpp"
#include "station/core/error.hpp"

namespace calstation {

/// A bench with nothing on it: its time is virtual, and it opens no port and starts no program.
class MockBackend : public Backend, private Clock {
public:
    Clock& clock() override { return *this; }
    VirtualTurns* turns() override { return &turns_; }

    std::unique_ptr<Link> open(const InstrumentSetup& /*setup*/, const SerialSettings& /*serial*/) override {
        refuse();
    }
    std::unique_ptr<SoundPort> open_sound(const SoundPort::Settings& /*settings*/) override { refuse(); }
    std::string identify_program(const InstrumentSetup& /*setup*/) override { refuse(); }
    std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& /*setup*/,
                                                  const std::vector<std::string>& /*arguments*/) override {
        refuse();
    }

    [[noreturn]] static void refuse() { fail(Cause::instrument, "a mocked run reaches no instrument"); }

private:
    double now() const override { return now_; }
    double spent() const override { return now_ + wall_seconds(); }
    void sleep(double seconds) override { turns_.sleep(seconds); }

    double now_ = 0;
    VirtualTurns turns_{[this] { return now_; }, [this](double time) { now_ = time; }};
};

}  // namespace calstation
