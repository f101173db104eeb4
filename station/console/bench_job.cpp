#include "station/console/bench_job.hpp"

#include <utility>

namespace calstation::console {

BenchJob::BenchJob(std::function<void(BenchJob&)> work, bool real_time)
    : real_time_(real_time), thread_([this, work = std::move(work)] {
          std::string error_message;
          try {
              work(*this);
          } catch (const std::exception& problem) {
              error_message = problem.what();
          }
          with_lock([&](Updates& updates) {
              updates.has_ended = true;
              updates.error_message = error_message;
          });
      }) {}

BenchJob::Updates BenchJob::collect() {
    const std::lock_guard lock(mutex_);
    // The board reports only twice a second, and plays on evenly between.
    updates_.playback = playback_;
    if (playback_ && playback_->played > 0)
        updates_.playback->played = std::min(
            playback_->signal->size(),
            playback_->played + static_cast<std::size_t>(std::min(0.5, wall_seconds() - reported_at_) *
                                                         playback_->signal->rate));
    return std::exchange(updates_, {});
}

void BenchJob::reply(const Value& value) {
    with_lock([&](Updates&) { reply_ = value; });
}

RunServices BenchJob::services(LoadedBench& bench) {
    clock_ = &bench.backend().clock();
    real_time_ = real_time_ && bench.fixture().is_virtual;
    std::vector<Operator*> operators = {this};
    if (auto* attendant = bench.backend().attendant()) operators.insert(operators.begin(), attendant);
    return {bench.fixture(), bench.backend(), operators, *this, stop_, bench.guardian()};
}

RunServices BenchJob::services(LoadedBench& bench, const std::string& socket, Clock& clock) {
    const auto operators = services(bench).operators;
    clock_ = &clock;
    with_lock([&](Updates& updates) { updates.simulated = bench.fixture().is_simulated; });
    return {bench.fixture(), bench.backend(), operators, socket_observers_.emplace_back(*this, socket),
            stop_,           bench.guardian()};
}

void BenchJob::on_start(const Record& record) {
    record_ = &record;
    with_lock([&](Updates& updates) {
        updates.steps.emplace();
        for (const auto& step : record.steps) updates.steps->push_back(step.name);
        updates.simulated = record.header.simulated;
    });
}

void BenchJob::on_attempt(const Step& step) {
    step_ = &step - record_->steps.data();
    with_lock([&](Updates& updates) { updates.lines.push_back({Line::begun, step_}); });
}

void BenchJob::on_measurement(const Measurement& measurement) {
    with_lock([&](Updates& updates) { updates.lines.push_back({Line::measured, step_, measurement}); });
}

void BenchJob::on_attempt_end(const Step& step) {
    with_lock([&](Updates& updates) {
        updates.lines.push_back(
            {Line::ended, step_, {.verdict = step.verdict, .note = step.attempts.back().message}});
    });
}

void BenchJob::on_log(const LogEntry& entry) {
    with_lock([&](Updates& updates) { updates.log = entry.text; });
}

void BenchJob::on_progress(const Progress& progress) {
    with_lock([&](Updates& updates) { updates.progress = progress; });
}

void BenchJob::on_plot(const Plot& plot) {
    with_lock([&](Updates& updates) {
        updates.plot = plot;
        playback_.reset();
    });
}

void BenchJob::on_playback(const PlaybackProgress& playing) {
    if (playing.is_new) signal_ = std::make_shared<Recording>(playing.signal);
    if (playing.played == 0) playback_began_ = wall_seconds();
    const double due = playback_began_ + static_cast<double>(playing.played) / signal_->rate;
    while (real_time_ && stop_ == nullptr && wall_seconds() < due)
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    with_lock([&](Updates&) {
        if (!playback_ || playback_->played != playing.played) reported_at_ = wall_seconds();
        playback_ = {signal_, playing.played, playing.buffered, playing.underruns};
    });
}

std::optional<Value> BenchJob::answer(const Prompt& prompt) {
    with_lock([&](Updates& updates) {
        updates.prompt = prompt;
        reply_.reset();
    });
    std::optional<Value> given;
    while (!given && prompt.kind != Prompt::Kind::notice) {
        clock_->checkpoint();
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        with_lock([&](Updates&) { given = reply_; });
    }
    return given;
}

}  // namespace calstation::console
