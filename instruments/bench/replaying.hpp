#pragma once

#include <atomic>
#include <deque>
#include <optional>

#include "instruments/base/backend.hpp"
#include "instruments/bench/socket_scheduler.hpp"
#include "station/core/error.hpp"
#include "station/core/transcript.hpp"

namespace calstation {

/// The error that an entry of the kind `failed` stands for.
Error recorded_failure(const Exchange& entry);

/// Plays the bench's part of a transcript, and touches nothing. Whatever is sent must be what was sent then.
/// For sockets it has a transcript for each, with a time of its own, and plays that of the calling thread.
class ReplayingBackend final : public Backend, private Clock {
public:
    explicit ReplayingBackend(std::vector<Transcript> transcripts);

    Clock& clock() override { return *this; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;
    std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& setup,
                                                  const std::vector<std::string>& arguments) override;
    bool has_wait_run_out(const std::string& role, double deadline) override;
    std::string observe(const std::string& what, const std::function<std::string()>& look) override;
    /// False for the transcript of a station that did one thing after another.
    bool can_overlap() override { return track().has_overlaps && track().departure.empty(); }
    /// Each task is played by itself, with its own part of the transcript and its own time.
    void overlap(TaskGroup& group) override;

    /// Says that this transcript ends where its run was killed.
    void note_cut_off(std::size_t number) { tracks_.at(number).was_cut_off = true; }
    /// Set where the recorded run was asked to stop.
    const std::atomic<const char*>& stop_request(std::size_t number) const { return tracks_.at(number).stop; }
    /// Where the replay first did something else, or that it ended early; empty if it kept to the transcript.
    std::string departure(std::size_t number) const;
    /// Whether it has done something else so far.
    bool has_departed(std::size_t number) const { return !tracks_.at(number).departure.empty(); }
    /// The time of the next entry, if that is the timeout of a step.
    std::optional<double> next_timeout() const;

private:
    class ReplayedLink;
    class ReplayedProgram;

    /// How the task that is being played came to be cut off.
    struct CutOff {
        TaskGroup* group;
        Error error;
        std::size_t entries_before;
    };

    /// One transcript, and how far it has been played.
    struct Track {
        Transcript transcript;
        std::size_t next = 0;
        double now = 0;
        std::atomic<const char*> stop = nullptr;
        std::string stop_reason;
        std::string departure;
        bool was_cut_off = false;
        bool has_overlaps = false;
        std::optional<CutOff> cut_off_of_task;
    };

    Track& track() { return tracks_[SocketScheduler::current()]; }
    const Track& track() const { return tracks_[SocketScheduler::current()]; }
    double now() const override { return track().now; }
    double spent() const override { return track().now + wall_seconds(); }
    void sleep(double seconds) override;

    bool is_next(const std::string& role, Exchange::Kind kind) const;
    /// Throws the failure that comes next for this role, if one does.
    void repeat_failure(const std::string& role);
    /// Throws if the run had timed out before it did anything more.
    void repeat_timeout();
    const Exchange& take();
    const Exchange& expect(const Exchange& wanted);
    /// Null unless the task that is being played was cut off in its next wait.
    const CutOff* due_cut_off() const;
    /// Plays a task of the group against `own_part`.
    void play_task(TaskGroup& group, std::size_t number, Transcript own_part);

    std::deque<Track> tracks_;
};

}  // namespace calstation
