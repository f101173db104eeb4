#pragma once

// Bench instruments have no watchdog, so the station brings one: a second process, which makes them safe if
// the station dies or falls silent. This is the station's end of it. docs/bench-state.md says what it covers.

#include <atomic>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "instruments/bench/fixture.hpp"
#include "instruments/bench/guardian_messages.hpp"
#include "instruments/links/link.hpp"
#include "station/core/files.hpp"
#include "station/core/guardian_report.hpp"

namespace calstation {

/// The guardian of one run, or of one batch. Any thread may call it.
class Guardian {
public:
    /// How a run shows that it is not stuck. A run may compute for as long as it likes. But once its step has
    /// overrun, or it is asked to stop, it must notice that soon, or the station counts as silent.
    struct Pulse {
        std::atomic<const std::atomic<const char*>*> stop_request = nullptr;  ///< null outside a step
        std::atomic<double> deadline = INFINITY;                              ///< these two in wall time
        std::atomic<double> last_checkpoint = 0;
    };

    /// `program` is calstation itself. Nothing is started yet.
    Guardian(std::filesystem::path program, const Fixture& fixture);
    /// Unless it has been dismissed, the guardian then acts.
    ~Guardian();
    Guardian(const Guardian&) = delete;
    Guardian& operator=(const Guardian&) = delete;

    /// Starts the process, unless that has been done. With no `report_path`, what it does is kept nowhere.
    Pulse& start(const std::filesystem::path& report_path);

    /// From now on it makes this instrument safe. Call it again whenever the link has been opened again.
    void guard(const GuardedInstrument& instrument, LinkFiles files);
    /// Returns once the guardian has closed its copy of the link. It will open its own if it must.
    void release_link(const InstrumentSetup& setup);

    /// False once it has begun to act, or has been killed.
    bool is_watching();
    /// Ends it, and waits for that. Returns what it has done, if it has acted.
    std::optional<GuardianReport> dismiss();
    /// Once what it has done is in the record.
    void remove_report();

private:
    void spawn();
    void send_heartbeats(const std::stop_token& stop);
    bool is_a_run_stuck(double& stop_seen_at);

    std::filesystem::path program_;
    const Fixture& fixture_;

    std::mutex mutex_;  // for all below but the thread
    std::filesystem::path report_path_;
    std::optional<Descriptor> report_;
    std::optional<Descriptor> channel_;
    int process_ = 0;  ///< 0 before the start and after the end
    std::mutex pulses_mutex_;
    std::deque<Pulse> pulses_;
    std::jthread heartbeats_;
};

}  // namespace calstation
