#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include <deque>
#include "station/app/loaded_bench.hpp"
#include "station/sequencer/run.hpp"

namespace calstation::console {

/// One piece of work on the bench, on a thread of its own. The window only ever collects its news.
class BenchJob final : public Observer, public Operator {
public:
    struct Line {
        enum Kind { begun, measured, ended } kind = begun;
        std::size_t step = 0;
        Measurement measurement;  ///< of `ended`, the verdict, and the message as its note
    };
    struct Playback {
        std::shared_ptr<const Recording> signal;
        std::size_t played = 0;
        std::size_t buffered = 0;
        unsigned underruns = 0;
    };
    struct Updates {
        std::optional<std::vector<std::string>> steps;
        std::optional<bool> simulated;
        std::vector<Line> lines;
        std::optional<std::string> log;
        std::optional<Progress> progress;
        std::optional<Plot> plot;
        std::optional<Playback> playback;
        std::optional<Prompt> prompt;
        std::map<std::string, std::string> sockets;  ///< the step that each has begun
        bool has_ended = false;
        std::string trouble;  ///< what the work threw
    };

    /// With `paced`, a playback on the virtual bench takes as long as a real one.
    explicit BenchJob(std::function<void(BenchJob&)> work, bool paced = false);
    ~BenchJob() override { stop("the console was closed"); }
    BenchJob(const BenchJob&) = delete;
    BenchJob& operator=(const BenchJob&) = delete;

    Updates collect();
    void reply(const Value& value);
    void stop(const char* reason) { stop_ = reason; }

    // For the work.
    RunServices services(LoadedBench& bench);
    /// For one of several sockets, whose prompts wait on `clock`.
    RunServices services(LoadedBench& bench, const std::string& socket, Clock& clock);
    const StopRequest& stop_request() const { return stop_; }

private:
    struct SocketWatch final : Observer {
        SocketWatch(BenchJob& whole, std::string own) : job(whole), socket(std::move(own)) {}
        void on_attempt(const Step& step) override {
            job.tell([&](Updates& updates) { updates.sockets[socket] = step.name; });
        }
        void on_progress(const Progress& progress) override { job.on_progress(progress); }
        BenchJob& job;
        std::string socket;
    };

    void on_start(const Record& record) override;
    void on_attempt(const Step& step) override;
    void on_measurement(const Measurement& measurement) override;
    void on_log(const LogEntry& entry) override;
    void on_progress(const Progress& progress) override;
    void on_attempt_end(const Step& step) override;
    void on_plot(const Plot& plot) override;
    void on_playback(const PlaybackProgress& playing) override;
    std::optional<Value> answer(const Prompt& prompt) override;

    template <typename Change>
    void tell(Change change) {
        const std::lock_guard lock(mutex_);
        change(updates_);
    }

    std::mutex mutex_;
    Updates updates_;
    std::optional<Value> reply_;
    std::optional<Playback> playback_;  ///< while one lasts
    double reported_at_ = 0;
    StopRequest stop_ = nullptr;

    // The work's alone.
    bool paced_;
    std::deque<SocketWatch> watches_;
    Clock* clock_ = nullptr;
    const Record* record_ = nullptr;
    std::size_t step_ = 0;
    std::shared_ptr<const Recording> signal_;
    double playback_began_ = 0;

    std::jthread thread_;  // last: it uses all the rest
};

}  // namespace calstation::console
