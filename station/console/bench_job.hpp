#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <thread>

#include "station/app/loaded_bench.hpp"
#include "station/console/point_repeats.hpp"
#include "station/sequencer/run.hpp"

namespace calstation::console {

/// One piece of work on the bench, on a thread of its own. The window polls it with `collect`.
class BenchJob final : public Observer, public Operator {
public:
    /// An event for the list of steps and the table of points.
    struct Line {
        /// What has happened.
        enum Kind {
            begun,      ///< an attempt at a step
            measured,   ///< the next measurement of that attempt
            replaced,   ///< an earlier one no longer counts
            ended,      ///< the attempt
            announced,  ///< a table of points
            held,       ///< it waits at its end for the operator
            repeating,  ///< one of its rows is being measured again
            closed      ///< it takes no more repeats
        };
        Kind kind = begun;
        std::size_t step = 0;
        Measurement measurement;  ///< for `ended`, it holds the step's verdict, and its message as the note
        std::size_t place = 0;    ///< of a measurement that is replaced, in its attempt
        std::vector<std::string> rows;  ///< those that are announced, or the one that is repeated
        int table = 0;                  ///< the number of a table that is announced
        std::size_t failed_rows = 0;    ///< of a table that is held
    };
    /// How far the tester has come in the signal that it plays.
    struct Playback {
        std::shared_ptr<const Recording> signal;
        std::size_t played = 0;
        std::size_t buffered = 0;
        unsigned underruns = 0;
    };
    /// All that has happened since the last call of `collect`.
    struct Updates {
        std::optional<std::vector<Step>> steps;  ///< as they are declared, before any has run
        std::optional<bool> simulated;
        std::vector<Line> lines;
        std::optional<std::string> log;
        std::optional<Progress> progress;
        std::optional<Plot> plot;
        std::optional<Playback> playback;
        std::optional<Prompt> prompt;
        std::map<std::string, std::string> sockets;  ///< the step that each has begun
        bool has_ended = false;
        std::string error_message;  ///< what the work threw
    };

    /// With `real_time`, a playback on the virtual bench takes as long as a real one.
    explicit BenchJob(std::function<void(BenchJob&)> work, bool real_time = false);
    ~BenchJob() override { stop("the console was closed"); }
    BenchJob(const BenchJob&) = delete;
    BenchJob& operator=(const BenchJob&) = delete;

    Updates collect();
    void reply(const Value& value);
    /// A prompt that this does not end, such as one that makes the bench safe, is then put again.
    void stop(const char* reason) {
        stop_ = reason;
        ++stops_;
    }
    PointRepeats& repeats() { return repeats_; }

    // Called by the work, on the job's thread.
    RunServices services(LoadedBench& bench);
    /// The services for one of several sockets, whose prompts wait on `clock`.
    RunServices services(LoadedBench& bench, const std::string& socket, Clock& clock);
    /// The operator, for work on this bench that is no run.
    Operator& person_at(LoadedBench& bench);
    /// For work that is no run.
    void throw_if_stopped() const {
        if (const char* reason = stop_) throw Error(Cause::aborted, reason);
    }

private:
    /// Observes the run in one socket, and passes on which step it has begun.
    struct SocketObserver final : Observer {
        SocketObserver(BenchJob& whole, std::string own) : job(whole), socket(std::move(own)) {}
        void on_attempt(const Step& step) override {
            job.with_lock([&](Updates& updates) { updates.sockets[socket] = step.name; });
        }
        void on_progress(const Progress& progress) override { job.on_progress(progress); }
        BenchJob& job;
        std::string socket;
    };

    void on_start(const Record& record) override;
    void on_attempt(const Step& step) override;
    void on_measurement(const Measurement& measurement) override;
    void on_points(const std::vector<std::string>& names) override;
    void on_log(const LogEntry& entry) override;
    void on_progress(const Progress& progress) override;
    void on_attempt_end(const Step& step) override;
    void on_plot(const Plot& plot) override;
    void on_playback(const PlaybackProgress& playing) override;
    std::optional<Value> answer(const Prompt& prompt) override;
    std::optional<Value> answer_offer(const Prompt& offer);
    void pause_for_operator();
    /// Tells of the measurements that a repeat has replaced since the last call.
    void report_replacements();
    void report(Line line);

    /// Applies `change` while holding the lock that the two threads share.
    template <typename Change>
    void with_lock(Change change) {
        const std::lock_guard lock(mutex_);
        change(updates_);
    }

    std::mutex mutex_;
    Updates updates_;
    std::optional<Value> reply_;
    std::optional<Playback> playback_;  ///< while one lasts
    double reported_at_ = 0;
    StopRequest stop_ = nullptr;
    std::atomic<int> stops_ = 0;
    PointRepeats repeats_;

    // Used only on the job's thread.
    bool real_time_;
    std::deque<SocketObserver> socket_observers_;
    Clock* clock_ = nullptr;
    const Record* record_ = nullptr;
    std::size_t step_ = 0;
    bool has_repeated_ = false;       ///< in this attempt
    std::set<std::size_t> replaced_;  ///< the places that have been reported
    std::shared_ptr<const Recording> signal_;
    double playback_began_ = 0;

    std::jthread thread_;  // last: it uses all the rest
};

}  // namespace calstation::console
