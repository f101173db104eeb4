#include "station/core/time_ledger.hpp"

#include <algorithm>
#include <utility>

#include "station/core/clock.hpp"

namespace calstation {

TimeLedger::Strand*& TimeLedger::Strand::current() {
    thread_local Strand* strand = nullptr;
    return strand;
}

TimeLedger::Strand::Strand(TimeLedger* ledger) : ledger_(ledger), outer_(std::exchange(current(), this)) {
    if (ledger_ == nullptr) return;
    const std::lock_guard lock(ledger_->mutex_);
    ledger_->strands_.push_back(this);
}

TimeLedger::Strand::~Strand() {
    current() = outer_;
    if (ledger_ == nullptr) return;
    const std::lock_guard lock(ledger_->mutex_);
    std::erase(ledger_->strands_, this);
}

TimeLedger::TimeLedger(const Clock& clock, TimeAccount& account)
    : clock_(clock), account_(account), began_(clock.now()), booked_until_(began_) {}

TimeLedger* TimeLedger::of_this_thread() {
    const auto* strand = Strand::current();
    return strand != nullptr ? strand->ledger_ : nullptr;
}

void TimeLedger::book() {
    const double now = clock_.now();
    const double seconds = now - std::exchange(booked_until_, now);
    if (seconds <= 0) return;
    const auto busy =
        std::ranges::count_if(strands_, [](const Strand* each) { return each->innermost_ != nullptr; });
    if (busy == 0) stretch_.station += seconds;
    for (const auto* strand : strands_) {
        if (const auto* spent = strand->innermost_)
            spent->share_in(stretch_) += seconds / static_cast<double>(busy);
    }
}

double TimeLedger::end_stretch(TimeShares& into) {
    const std::lock_guard lock(mutex_);
    book();
    into += std::exchange(stretch_, {});
    return booked_until_;
}

double TimeLedger::end_stretch_outside_steps() {
    return end_stretch(std::exchange(has_started_, true) ? account_.between_steps : account_.start);
}

double TimeLedger::end_attempt(std::size_t step) {
    TimeShares shares;
    const double now = end_stretch(shares);
    account_.in_steps += shares;
    auto& steps = account_.steps;
    if (!steps.empty() && steps.back().place == step) {
        steps.back().shares += shares;
    } else if (shares.total() > 0) {
        // Only now is it sure that the steps before have had their last attempts.
        if (steps.size() >= 2 * TimeAccount::most_steps) keep_longest_steps();
        steps.push_back({step, std::move(shares)});
    }
    return now;
}

double TimeLedger::end_run() {
    keep_longest_steps();
    return end_stretch(account_.end);
}

void TimeLedger::keep_longest_steps() {
    auto& steps = account_.steps;
    if (steps.size() <= TimeAccount::most_steps) return;
    // Of steps that are equally long, the earlier stay.
    const auto rank = [](const StepShares& step) { return std::pair(-step.shares.total(), step.place); };
    std::vector<std::pair<double, std::size_t>> ranks(steps.size());
    std::ranges::transform(steps, ranks.begin(), rank);
    const auto first_dropped = ranks.begin() + TimeAccount::most_steps;
    std::ranges::nth_element(ranks, first_dropped);
    std::erase_if(steps, [&](const StepShares& step) { return rank(step) >= *first_dropped; });
}

TimeSpent::TimeSpent(Awaited awaited) : awaited_(awaited) {
    begin();
}

TimeSpent::TimeSpent(const std::string& role) : role_(&role) {
    begin();
}

void TimeSpent::begin() {
    auto* strand = TimeLedger::Strand::current();
    if (strand == nullptr || strand->ledger_ == nullptr) return;
    outer_ = strand->innermost_;
    // Each read and write of a link comes here, mostly within a call of that very instrument.
    if (outer_ != nullptr && role_ != nullptr && outer_->role_ != nullptr && *outer_->role_ == *role_) return;
    const std::lock_guard lock(strand->ledger_->mutex_);
    strand->ledger_->book();
    strand->innermost_ = this;
    strand_ = strand;
}

TimeSpent::~TimeSpent() {
    if (strand_ == nullptr) return;
    const std::lock_guard lock(strand_->ledger_->mutex_);
    strand_->ledger_->book();
    strand_->innermost_ = outer_;
}

double& TimeSpent::share_in(TimeShares& shares) const {
    if (role_ != nullptr) return shares.instruments[*role_];
    switch (awaited_) {
        case Awaited::prompt: return shares.prompts;
        case Awaited::sockets: return shares.sockets;
        case Awaited::time: break;
    }
    return shares.waiting;
}

}  // namespace calstation
