#include "station/sequencer/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace calstation {
namespace {

/// The name of something that an earlier attempt found bad, and the last did not judge again.
std::optional<std::string> left_unjudged(const Step& step) {
    // Counted, because a name may be measured several times in one attempt.
    using Counts = std::map<std::string, int>;
    Counts judged;
    for (const auto& each : step.attempts.back().measurements)
        judged[each.name] += each.verdict == Verdict::recorded ? 0 : 1;
    for (std::size_t earlier = 0; earlier + 1 < step.attempts.size(); ++earlier) {
        Counts seen;
        for (const auto& each : step.attempts[earlier].measurements) {
            if (each.limits.any() && ++seen[each.name] > judged[each.name] && is_bad(each.verdict))
                return each.name;
        }
    }
    return {};
}

}  // namespace

void settle(Step& step) {
    auto& attempt = step.attempts.back();
    for (const auto& measurement : attempt.measurements) {
        if (!is_bad(measurement.verdict)) continue;
        attempt.verdict = worse(attempt.verdict, measurement.verdict);
        if (measurement.verdict == Verdict::error && attempt.message.empty()) {
            attempt.message = fmt::format("'{}' cannot be judged: {}", measurement.name, measurement.note);
        }
    }
    if (step.attempts.size() > 1 && !is_bad(attempt.verdict)) {
        if (const auto name = left_unjudged(step)) {
            attempt.verdict = Verdict::error;
            attempt.message = fmt::format("the retry did not judge '{}' again", *name);
        } else if (attempt.verdict == Verdict::skipped) {
            attempt.verdict = Verdict::error;
            attempt.message = "the retry was skipped, so the earlier error stands";
        }
    }
    step.verdict = attempt.verdict;
}

RunOutcome outcome_of(const std::vector<Step>& steps, bool must_judge, const std::string& rule) {
    RunOutcome outcome{Verdict::pass};
    bool judged = false;
    bool decided = false;
    for (const auto& step : steps) {
        if (step.attempts.empty() || step.verdict == Verdict::skipped || step.is_superseded) continue;
        const auto& last = step.attempts.back();
        judged = judged || std::ranges::count(last.measurements, Verdict::pass, &Measurement::verdict) > 0;
        decided = decided || std::ranges::any_of(last.measurements, [](const Measurement& each) {
                      return each.decision.has_value();
                  });
        if (worse(outcome.verdict, step.verdict) == outcome.verdict) continue;
        outcome.verdict = step.verdict;
        if (step.verdict != Verdict::fail) outcome.message = fmt::format("{}: {}", step.name, last.message);
    }
    if (outcome.verdict == Verdict::pass && must_judge && !judged) {
        return {Verdict::error,
                "no measurement with a limit was judged, so nothing shows that the unit is good"};
    }
    if (outcome.verdict == Verdict::pass && rule != "simple" && !decided) {
        return {Verdict::error,
                fmt::format("the rule {} was asked for, but no measurement with a limit has an uncertainty",
                            rule)};
    }
    return outcome;
}

}  // namespace calstation
