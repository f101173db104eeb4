// Tells an instrument's dialogue which read-backs are coming, so that they can share one message. What is
// asked, and what follows from each answer, is the same either way.

#include <algorithm>
#include <utility>

#include "instruments/bench/instrument_settings.hpp"
#include "instruments/protocols/scpi.hpp"

namespace calstation {

std::vector<std::string> InstrumentSettings::questions_due(Purpose purpose) const {
    std::vector<std::string> questions;
    bool needs_other_channel = false;
    const auto add = [&](const Request& request) {
        if (request.questions.empty()) return;
        questions.insert(questions.end(), request.questions.begin(), request.questions.end());
        if (!request.selection.empty() && request.selection != selected_) needs_other_channel = true;
    };
    for (const auto& request : current_->requests) {
        const bool is_checked =
            is_source(request) ? is_live(request, *current_->user) : request.standing == Standing::held;
        if (request.setting.purpose == purpose && is_checked) add(request);
    }
    for (const auto& initial : initial_sources_) {
        const auto is_beside = [&](const Request& own) {
            return is_source(own) && is_on_same_channel(own, initial);
        };
        if (purpose == Purpose::source && std::ranges::any_of(current_->requests, is_beside)) add(initial);
    }
    // Selecting a channel voids the answers so far, so each setting then has a message of its own.
    if (needs_other_channel) questions.clear();
    return questions;
}

void InstrumentSettings::with_batch(QuestionBatch batch, const std::function<void()>& work) {
    auto* const outer = std::exchange(batch_, &batch);
    try {
        work();
    } catch (...) {
        batch_ = outer;
        throw;
    }
    batch_ = outer;
}

std::string InstrumentSettings::ask(const ReadBack& read_back) {
    auto* scpi = driver_->raw_port();
    if (scpi == nullptr) return read_back.ask();
    const std::shared_ptr<void> until_answered(nullptr, [scpi](void*) { scpi->answer_from(nullptr); });
    scpi->answer_from(batch_);
    return read_back.ask();
}

void InstrumentSettings::send_read_backs_with(Reading reading) {
    using Carrier = QuestionBatch::Carrier;
    auto* scpi = driver_->raw_port();
    if (scpi == nullptr) return;
    // Nobody knows what a raw query does, nor so whether other questions may follow it.
    if (reading == Reading::raw_reply) return scpi->send_along({});
    scpi->send_along(
        {.questions = questions_due(Purpose::measuring),
         .carrier = reading == Reading::quantity ? Carrier::last_query_of_reading : Carrier::next_query});
}

/// Only the instrument's own mode rides with its reading. A source must also have held for other gauges.
QuestionBatch InstrumentSettings::batch_for_check(Purpose purpose) {
    auto* scpi = driver_->raw_port();
    auto batch = scpi != nullptr && purpose == Purpose::measuring ? scpi->take_riders() : QuestionBatch();
    batch.questions = questions_due(purpose);
    return batch;
}

}  // namespace calstation
