#pragma once

#include <atomic>

#include "instruments/base/backend.hpp"
#include "station/core/transcript.hpp"

namespace calstation {

/// Plays the bench's part of a transcript, and touches nothing. Whatever is sent must be what was sent then.
class ReplayingBackend final : public Backend, private Clock {
public:
    explicit ReplayingBackend(Transcript transcript);

    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;
    std::string observe(const std::string& what, const std::function<std::string()>& look) override;

    /// Set where the recorded run was asked to stop.
    const std::atomic<const char*>& stop_request() const { return stop_; }
    /// Where the replay first did something else, or that it ended early; empty if it kept to the transcript.
    std::string departure() const;

private:
    class ReplayedLink;

    double now() const override { return now_; }
    double spent() const override { return now_ + wall_seconds(); }
    void sleep(double seconds) override { now_ += seconds; }

    bool is_next(const std::string& role, Exchange::Kind kind) const;
    /// Throws the failure that comes next for this role, if one does.
    void repeat_failure(const std::string& role);
    const Exchange& take();
    const Exchange& expect(const Exchange& wanted);

    Transcript transcript_;
    std::size_t next_ = 0;
    double now_ = 0;
    std::atomic<const char*> stop_ = nullptr;
    std::string stop_reason_;
    std::string departure_;
};

}  // namespace calstation
