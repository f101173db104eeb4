#include "station/core/time_breakdown.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "station/core/text.hpp"

namespace calstation {
namespace {

using StretchKind = RunStretch::Kind;

/// In s. Less than this is what is left over when sums of doubles are subtracted.
constexpr double time_rounding = 1e-7;

double seconds_left(double whole, double part) {
    return whole - part > time_rounding ? whole - part : 0;
}

void take_shares_from(TimeShares& whole, const TimeShares& part) {
    for (const auto& [role, seconds] : part.instruments)
        whole.instruments[role] = seconds_left(whole.instruments[role], seconds);
    std::erase_if(whole.instruments, [](const auto& each) { return each.second == 0; });
    for (const auto share :
         {&TimeShares::waiting, &TimeShares::prompts, &TimeShares::sockets, &TimeShares::station})
        whole.*share = seconds_left(whole.*share, part.*share);
}

void add_stretch_to(RunStretch& sum, const RunStretch& stretch) {
    sum.seconds += stretch.seconds;
    sum.shares += stretch.shares;
    sum.steps += stretch.steps;
    sum.retries += stretch.retries;
    sum.retry_seconds += stretch.retry_seconds;
}

/// A step that took time in this run.
struct TimedStep {
    const Step* step = nullptr;
    double seconds = 0;
    const TimeShares* shares = nullptr;  ///< if the record has kept them
};

std::vector<TimedStep> timed_steps(const Record& record) {
    const auto& header = record.header;
    std::vector<TimedStep> all(record.steps.size());
    if (header.time_account) {
        for (const auto& [place, shares] : header.time_account->steps) {
            if (place < all.size()) all[place].shares = &shares;
        }
    }
    for (std::size_t place = 0; place < all.size(); ++place) {
        const auto& step = record.steps[place];
        if (step.attempts.empty()) continue;
        const bool was_carried_over = !header.continues.empty() && all[place].shares == nullptr &&
                                      step.attempts.front().started < header.started;
        if (was_carried_over) continue;
        all[place].step = &step;
        for (const auto& attempt : step.attempts) all[place].seconds += attempt.duration;
    }
    std::erase_if(all, [](const TimedStep& each) { return each.step == nullptr; });
    return all;
}

/// Without its name and its shares.
RunStretch bare_stretch_of(const TimedStep& timed) {
    const auto& attempts = timed.step->attempts;
    return {.seconds = timed.seconds,
            .steps = 1,
            .retries = attempts.size() - 1,
            .retry_seconds = timed.seconds - attempts.front().duration};
}

void add_step_stretches(std::vector<RunStretch>& stretches, const Record& record, std::size_t most) {
    auto steps = timed_steps(record);
    // A single step would be folded into a row that says less.
    const bool folds = steps.size() > most + 1;
    const auto first_folded = folds ? steps.begin() + static_cast<long>(most) : steps.end();
    // Where rounding alone tells steps apart, those whose shares were kept come first.
    std::ranges::nth_element(steps, first_folded, {}, [](const TimedStep& each) {
        return std::pair(-std::round(each.seconds / time_rounding) - (each.shares != nullptr ? 2 : 0),
                         each.step);
    });
    std::ranges::sort(steps.begin(), first_folded, {}, &TimedStep::step);

    RunStretch others{.kind = StretchKind::other_steps};
    if (record.header.time_account) others.shares = record.header.time_account->in_steps;
    for (auto timed = steps.begin(); timed != first_folded; ++timed) {
        auto& stretch = stretches.emplace_back(bare_stretch_of(*timed));
        stretch.name = timed->step->name;
        if (timed->shares != nullptr) stretch.shares = *timed->shares;
        take_shares_from(others.shares, stretch.shares);
    }
    for (auto timed = first_folded; timed != steps.end(); ++timed)
        add_stretch_to(others, bare_stretch_of(*timed));
    others.name = fmt::format("({} other steps)", others.steps);
    if (folds) {
        stretches.push_back(std::move(others));
        return;
    }
    // The one step whose shares were not kept has what the others leave.
    const auto lacks_shares = [](const RunStretch& each) { return each.undivided() > 0; };
    if (std::ranges::count_if(stretches, lacks_shares) == 1)
        std::ranges::find_if(stretches, lacks_shares)->shares += others.shares;
}

RunStretch stretch_outside_steps(StretchKind kind, const char* name, const TimeShares& shares) {
    return {kind, name, shares.total(), shares};
}

}  // namespace

double RunStretch::undivided() const {
    return seconds_left(seconds, shares.total());
}

TimeBreakdown time_breakdown(const Record& record, std::size_t most_steps) {
    const auto& header = record.header;
    const auto& account = header.time_account;
    const auto verdict = record.outcome.verdict;
    // Twins that are served keep wall time, and have their seed in their own process.
    const bool was_virtual = header.simulated && (header.seed || !header.mock.name.empty());
    TimeBreakdown breakdown{.is_virtual = account ? account->is_virtual : was_virtual,
                            .has_ended = verdict != Verdict::running && verdict != Verdict::interrupted};
    auto& stretches = breakdown.stretches;
    const bool knows_all = account && breakdown.has_ended;
    if (knows_all) stretches.push_back(stretch_outside_steps(StretchKind::start, "(start)", account->start));
    add_step_stretches(stretches, record, most_steps);
    if (knows_all) {
        stretches.push_back(
            stretch_outside_steps(StretchKind::between_steps, "(between steps)", account->between_steps));
        stretches.push_back(stretch_outside_steps(StretchKind::end, "(safe state)", account->end));
    }
    for (const auto& stretch : stretches) add_stretch_to(breakdown.whole, stretch);
    if (!breakdown.has_ended) return breakdown;
    if (!account) {
        stretches.push_back({StretchKind::outside_steps, "(outside the steps)",
                             seconds_left(record.outcome.duration, breakdown.whole.seconds)});
    }
    breakdown.whole.seconds = record.outcome.duration;
    return breakdown;
}

std::vector<TimePart> parts_of(const RunStretch& stretch) {
    const auto& shares = stretch.shares;
    const std::array<TimePart, 5> fixed = {{{"waiting", shares.waiting},
                                            {"operator", shares.prompts},
                                            {"other sockets", shares.sockets},
                                            {"station", shares.station},
                                            {"not known", stretch.undivided()}}};
    std::vector<TimePart> parts;
    parts.reserve(shares.instruments.size() + fixed.size());
    for (const auto& [role, seconds] : shares.instruments)
        parts.push_back({find_named(fixed, role) == nullptr ? role : role + " (instrument)", seconds});
    parts.insert(parts.end(), fixed.begin(), fixed.end());
    std::erase_if(parts, [](const TimePart& part) { return part.seconds <= 0; });
    std::ranges::stable_sort(parts, std::greater(), &TimePart::seconds);
    return parts;
}

SecondsWriter::SecondsWriter(double whole)
    : whole_(whole),
      decimals_(whole > 0 ? static_cast<int>(std::clamp(3 - std::floor(std::log10(whole)), 1.0, 6.0)) : 1) {}

std::string SecondsWriter::time(double seconds) const {
    return fmt::format("{:.{}f} s", seconds, decimals_);
}

std::string SecondsWriter::share(double seconds) const {
    return fmt::format("{:.1f} %", whole_ > 0 ? 100 * seconds / whole_ : 0);
}

}  // namespace calstation
