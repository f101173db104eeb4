#include "station/console/bench_job.hpp"

#include <utility>

namespace calstation::console {

BenchJob::BenchJob(std::function<void(BenchJob&)> work, bool paced)
    : paced_(paced), thread_([this, work = std::move(work)] {
          std::string trouble;
          try {
              work(*this);
          } catch (const std::exception& problem) {
              trouble = problem.what();
          }
          tell([&](Updates& updates) {
              updates.has_ended = true;
              updates.trouble = trouble;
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
    tell([&](Updates&) { reply_ = value; });
}

RunServices BenchJob::services(LoadedBench& bench) {
    clock_ = &bench.backend().clock();
    paced_ = paced_ && bench.fixture().is_virtual;
    std::vector<Operator*> operators = {this};
    if (auto* attendant = bench.backend().attendant()) operators.insert(operators.begin(), attendant);
    return {bench.fixture(), bench.backend(), operators, *this, stop_};
}

RunServices BenchJob::services(LoadedBench& bench, const std::string& socket, Clock& clock) {
    const auto operators = services(bench).operators;
    clock_ = &clock;
    tell([&](Updates& updates) { updates.simulated = bench.fixture().is_simulated; });
    return {bench.fixture(), bench.backend(), operators, watches_.emplace_back(*this, socket), stop_};
}

void BenchJob::on_start(const Record& record) {
    record_ = &record;
    tell([&](Updates& updates) {
        updates.steps.emplace();
        for (const auto& step : record.steps) updates.steps->push_back(step.name);
        updates.simulated = record.header.simulated;
    });
}

void BenchJob::on_attempt(const Step& step) {
    step_ = &step - record_->steps.data();
    tell([&](Updates& updates) { updates.lines.push_back({Line::begun, step_}); });
}

void BenchJob::on_measurement(const Measurement& measurement) {
    tell([&](Updates& updates) { updates.lines.push_back({Line::measured, step_, measurement}); });
}

void BenchJob::on_attempt_end(const Step& step) {
    tell([&](Updates& updates) {
        updates.lines.push_back(
            {Line::ended, step_, {.verdict = step.verdict, .note = step.attempts.back().message}});
    });
}

void BenchJob::on_log(const LogEntry& entry) {
    tell([&](Updates& updates) { updates.log = entry.text; });
}

void BenchJob::on_progress(const Progress& progress) {
    tell([&](Updates& updates) { updates.progress = progress; });
}

void BenchJob::on_plot(const Plot& plot) {
    tell([&](Updates& updates) {
        updates.plot = plot;
        playback_.reset();
    });
}

void BenchJob::on_playback(const PlaybackProgress& playing) {
    if (playing.is_new) signal_ = std::make_shared<Recording>(playing.signal);
    if (playing.played == 0) playback_began_ = wall_seconds();
    const double due = playback_began_ + static_cast<double>(playing.played) / signal_->rate;
    while (paced_ && stop_ == nullptr && wall_seconds() < due)
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    tell([&](Updates&) {
        if (!playback_ || playback_->played != playing.played) reported_at_ = wall_seconds();
        playback_ = {signal_, playing.played, playing.buffered, playing.underruns};
    });
}

std::optional<Value> BenchJob::answer(const Prompt& prompt) {
    tell([&](Updates& updates) {
        updates.prompt = prompt;
        reply_.reset();
    });
    std::optional<Value> given;
    while (!given && prompt.kind != Prompt::Kind::notice) {
        clock_->checkpoint();
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        tell([&](Updates&) { given = reply_; });
    }
    return given;
}

}  // namespace calstation::console
