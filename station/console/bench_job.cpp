#include "station/console/session.hpp"

#include <utility>

namespace calstation::console {

Session::Session(std::function<void(Session&)> work, bool paced)
    : paced_(paced), thread_([this, work = std::move(work)] {
          std::string trouble;
          try {
              work(*this);
          } catch (const std::exception& problem) {
              trouble = problem.what();
          }
          tell([&](News& news) {
              news.has_ended = true;
              news.trouble = trouble;
          });
      }) {}

Session::News Session::collect() {
    const std::lock_guard lock(mutex_);
    // The board reports only twice a second, and plays on evenly between.
    news_.playback = playback_;
    if (playback_ && playback_->played > 0)
        news_.playback->played = std::min(
            playback_->signal->size(),
            playback_->played + static_cast<std::size_t>(std::min(0.5, wall_seconds() - reported_at_) *
                                                         playback_->signal->rate));
    return std::exchange(news_, {});
}

void Session::reply(const Value& value) {
    tell([&](News&) { reply_ = value; });
}

Surroundings Session::surroundings(Workbench& bench) {
    clock_ = &bench.backend().clock();
    paced_ = paced_ && bench.fixture().is_virtual;
    std::vector<Operator*> operators = {this};
    if (auto* attendant = bench.backend().attendant()) operators.insert(operators.begin(), attendant);
    return {bench.fixture(), bench.backend(), operators, *this, stop_};
}

Surroundings Session::surroundings(Workbench& bench, const std::string& socket, Clock& clock) {
    const auto operators = surroundings(bench).operators;
    clock_ = &clock;
    tell([&](News& news) { news.simulated = bench.fixture().is_simulated; });
    return {bench.fixture(), bench.backend(), operators, watches_.emplace_back(*this, socket), stop_};
}

void Session::on_start(const Record& record) {
    record_ = &record;
    tell([&](News& news) {
        news.steps.emplace();
        for (const auto& step : record.steps) news.steps->push_back(step.name);
        news.simulated = record.header.simulated;
    });
}

void Session::on_attempt(const Step& step) {
    step_ = &step - record_->steps.data();
    tell([&](News& news) { news.lines.push_back({Line::begun, step_}); });
}

void Session::on_measurement(const Measurement& measurement) {
    tell([&](News& news) { news.lines.push_back({Line::measured, step_, measurement}); });
}

void Session::on_attempt_end(const Step& step) {
    tell([&](News& news) {
        news.lines.push_back(
            {Line::ended, step_, {.verdict = step.verdict, .note = step.attempts.back().message}});
    });
}

void Session::on_log(const LogEntry& entry) {
    tell([&](News& news) { news.log = entry.text; });
}

void Session::on_progress(const Progress& progress) {
    tell([&](News& news) { news.progress = progress; });
}

void Session::on_plot(const Plot& plot) {
    tell([&](News& news) {
        news.plot = plot;
        playback_.reset();
    });
}

void Session::on_playback(const Playing& playing) {
    if (playing.is_new) signal_ = std::make_shared<Recording>(playing.signal);
    if (playing.played == 0) playback_began_ = wall_seconds();
    const double due = playback_began_ + static_cast<double>(playing.played) / signal_->rate;
    while (paced_ && stop_ == nullptr && wall_seconds() < due)
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    tell([&](News&) {
        if (!playback_ || playback_->played != playing.played) reported_at_ = wall_seconds();
        playback_ = {signal_, playing.played, playing.buffered, playing.underruns};
    });
}

std::optional<Value> Session::answer(const Prompt& prompt) {
    tell([&](News& news) {
        news.prompt = prompt;
        reply_.reset();
    });
    std::optional<Value> given;
    while (!given && prompt.kind != Prompt::Kind::notice) {
        clock_->checkpoint();
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        tell([&](News&) { given = reply_; });
    }
    return given;
}

}  // namespace calstation::console
