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

Operator& BenchJob::person_at(LoadedBench& bench) {
    clock_ = &bench.backend().clock();
    return *this;
}

void BenchJob::on_start(const Record& record) {
    record_ = &record;
    with_lock([&](Updates& updates) {
        updates.steps = record.steps;
        updates.simulated = record.header.simulated;
    });
}

void BenchJob::report(Line line) {
    line.step = step_;
    with_lock([&](Updates& updates) { updates.lines.push_back(std::move(line)); });
}

void BenchJob::report_replacements() {
    if (!has_repeated_) return;
    const auto& measurements = record_->steps[step_].attempts.back().measurements;
    for (std::size_t place = 0; place < measurements.size(); ++place) {
        if (measurements[place].replaced && replaced_.insert(place).second)
            report({.kind = Line::replaced, .measurement = measurements[place], .place = place});
    }
}

void BenchJob::on_attempt(const Step& step) {
    step_ = &step - record_->steps.data();
    has_repeated_ = false;
    replaced_.clear();
    report({.kind = Line::begun});
    if (step.attempts.empty()) return;
    // A step that is carried over from an earlier run comes with its results.
    for (const auto& carried : step.attempts.back().measurements) on_measurement(carried);
}

void BenchJob::on_measurement(const Measurement& measurement) {
    report_replacements();
    report({.kind = Line::measured, .measurement = measurement});
}

void BenchJob::on_points(const std::vector<std::string>& names) {
    report({.kind = Line::announced, .rows = names, .table = repeats_.open_table()});
}

void BenchJob::on_attempt_end(const Step& step) {
    repeats_.close_table();
    report_replacements();
    report({.kind = Line::ended,
            .measurement = {.verdict = step.verdict, .note = step.attempts.back().message}});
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
    report_replacements();
    if (prompt.is_optional) return answer_offer(prompt);
    int stops_when_put = stops_;
    with_lock([&](Updates& updates) {
        updates.prompt = prompt;
        reply_.reset();
    });
    std::optional<Value> given;
    while (!given && prompt.kind != Prompt::Kind::notice) {
        const int stops = stops_;
        pause_for_operator();
        with_lock([&](Updates& updates) {
            given = reply_;
            if (!given && std::exchange(stops_when_put, stops) != stops) updates.prompt = prompt;
        });
    }
    if (prompt.kind == Prompt::Kind::number || prompt.kind == Prompt::Kind::text)
        repeats_.note_typed_reading();
    return given;
}

std::optional<Value> BenchJob::answer_offer(const Prompt& offer) {
    // Holding one socket for the operator would hold up the good units in the others.
    if (offer.id != PointRepeats::prompt_id || !offer.socket.empty()) return std::nullopt;
    auto row = repeats_.answer(offer);
    if (!row) report({.kind = Line::held, .failed_rows = failed_rows(offer)});
    while (!row) {
        pause_for_operator();
        row = repeats_.answer(offer);
    }
    if (*row == PointRepeats::go_on) {
        report({.kind = Line::closed});
        return std::nullopt;
    }
    has_repeated_ = true;
    report({.kind = Line::repeating, .rows = {*row}});
    return *row;
}

void BenchJob::pause_for_operator() {
    clock_->checkpoint();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

}  // namespace calstation::console
