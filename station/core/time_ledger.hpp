#pragma once

// Keeps the account of a run's time. Code that waits says what for, with a `TimeSpent`.

#include <mutex>
#include <string>
#include <vector>

#include "station/core/time_account.hpp"

namespace calstation {

class Clock;
class TimeSpent;

/// Books each moment of a run to what the run is waiting for, or else to the station. A moment in which
/// several of its threads wait is divided equally among them, so the shares always add up.
class TimeLedger {
public:
    /// For as long as it lives, the `TimeSpent` of this thread go into that ledger, which may be null.
    class Strand {
    public:
        explicit Strand(TimeLedger* ledger);
        ~Strand();
        Strand(const Strand&) = delete;
        Strand& operator=(const Strand&) = delete;

        /// That of the calling thread. Whoever switches stacks within a thread must exchange it too.
        static Strand*& current();

    private:
        friend class TimeLedger;
        friend class TimeSpent;

        TimeLedger* ledger_;
        Strand* outer_;
        const TimeSpent* innermost_ = nullptr;
    };

    /// The run begins now.
    TimeLedger(const Clock& clock, TimeAccount& account);
    double began() const { return began_; }
    /// For the `Strand` of a thread that works for this one. Null outside a run.
    static TimeLedger* of_this_thread();

    // Each ends a stretch of the run and adds it to the account. They return the time on the clock.

    /// The first is the start of the run, and the others are between steps.
    double end_stretch_outside_steps();
    double end_attempt(std::size_t step);
    double end_run();

private:
    friend class TimeSpent;

    /// Books the time since the last call. The mutex is held.
    void book();
    double end_stretch(TimeShares& into);
    void keep_longest_steps();

    const Clock& clock_;
    TimeAccount& account_;
    double began_;
    double booked_until_;
    bool has_started_ = false;
    TimeShares stretch_;
    std::vector<const Strand*> strands_;
    std::mutex mutex_;
};

/// What a run can wait for, besides an instrument.
enum class Awaited { time, prompt, sockets };

/// Says what this thread waits for, for as long as it lives. The innermost counts, so a prompt within the
/// call of an instrument is the operator's. Outside a run it does nothing.
class TimeSpent {
public:
    explicit TimeSpent(Awaited awaited);
    /// On the instrument in that role. The name must outlive this.
    explicit TimeSpent(const std::string& role);
    explicit TimeSpent(std::string&& role) = delete;
    ~TimeSpent();
    TimeSpent(const TimeSpent&) = delete;
    TimeSpent& operator=(const TimeSpent&) = delete;

private:
    friend class TimeLedger;

    void begin();
    double& share_in(TimeShares& shares) const;

    const std::string* role_ = nullptr;
    Awaited awaited_ = Awaited::time;
    TimeLedger::Strand* strand_ = nullptr;  ///< null if this changes nothing
    const TimeSpent* outer_ = nullptr;
};

}  // namespace calstation
