// The sentences beside a run's verdict.

#include <fmt/format.h>

#include "reports/document.hpp"
#include "reports/first_layout.hpp"
#include "reports/results.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

/// How many results were judged, and how they came out.
struct Tally {
    std::size_t points = 0;
    std::size_t others = 0;
    std::size_t outside = 0;
    std::size_t in_guard_band = 0;
    std::size_t conditional = 0;  ///< passed, though inside a guard band

    void add(const Measurement& measurement) {
        if (measurement.verdict != Verdict::pass && measurement.verdict != Verdict::fail) return;
        ++(measurement.point ? points : others);
        if (measurement.verdict == Verdict::fail) {
            ++(fails_by_guard_band(measurement) ? in_guard_band : outside);
        } else if (measurement.decision && measurement.decision->conditional) {
            ++conditional;
        }
    }
    std::size_t judged() const { return points + others; }
    std::size_t failed() const { return outside + in_guard_band; }

    /// "12 points and 1 other measurement"
    std::string subject() const {
        if (points == 0) return counted(others, "measurement");
        if (others == 0) return counted(points, "point");
        return counted(points, "point") + " and " + counted(others, "other measurement");
    }
};

/// A unit that is not adjusted skips that step and those as left, which "not adjusted" says already.
bool is_only_for_adjustment(const Record& record, const Step& step) {
    const auto& condition = record.header.condition;
    if (!condition || condition->adjusted || condition->as_found == Conformity::not_judged) return false;
    return step.stage == Stage::left ||
           condition->adjustment_step == static_cast<std::size_t>(&step - record.steps.data());
}

std::string passes_sentence(const Tally& tally) {
    auto text = fmt::format("All {} meet their limits", tally.subject());
    if (tally.judged() == 1)
        text = fmt::format("The {} meets its limits", tally.points == 1 ? "point" : "measurement");
    if (tally.conditional > 0) text += fmt::format(", {} only conditionally", tally.conditional);
    return text + ".";
}

std::string failures_sentence(const Tally& tally, bool is_past) {
    const auto clause = [is_past](std::size_t count, std::string_view side) {
        if (count == 1) return fmt::format("1 {} {} its limits", is_past ? "was" : "is", side);
        return fmt::format("{} {} {} their limits", count, is_past ? "were" : "are", side);
    };
    if (tally.points == 0 && tally.in_guard_band == 0 && !is_past) {
        return fmt::format("{} of {} measurements {}.", tally.outside, tally.judged(),
                           tally.outside == 1 ? "does not meet its limits" : "do not meet their limits");
    }
    std::vector<std::string> clauses;
    if (tally.outside > 0) clauses.push_back(clause(tally.outside, "outside"));
    if (tally.in_guard_band > 0)
        clauses.push_back(clause(tally.in_guard_band, "within") + " but inside a guard band");
    return fmt::format("Of {}{}, {}.", tally.subject(), is_past ? " as found" : "", join(clauses, ", and "));
}

}  // namespace

std::string summary_of(const Record& record) {
    if (Issue(record, {}).has_first_layout) return first_layout::summary(record);
    Tally deciding;
    Tally superseded;
    bool is_any_found_deciding = false;
    for (const auto& each : final_results(record)) {
        (each.step->is_superseded ? superseded : deciding).add(*each.measurement);
        if (each.step->stage == Stage::found && !each.step->is_superseded && each.measurement->limits.any())
            is_any_found_deciding = true;
    }

    const auto& outcome = record.outcome;
    const auto condition = record.header.condition ? describe(*record.header.condition) : "";
    const bool has_verdict = outcome.verdict == Verdict::pass || outcome.verdict == Verdict::fail;
    if (!has_verdict) {
        const auto reason =
            outcome.verdict == Verdict::running ? "The run has not ended yet." : outcome.message;
        if (condition.empty() || reason.empty()) return reason + condition;
        return fmt::format("{}{} {}", reason, reason.ends_with('.') ? "" : ".", condition);
    }

    std::vector<std::string> sentences;
    if (!condition.empty()) {
        // "In tolerance" beside FAIL needs its reason first.
        for (const auto& step : record.steps) {
            if (step.stage == Stage::none && step.verdict == Verdict::fail) {
                sentences.push_back(fmt::format("The step '{}' failed.", step.name));
                break;
            }
        }
        sentences.push_back(condition);
    }
    if (superseded.failed() > 0) sentences.push_back(failures_sentence(superseded, true));
    if (outcome.verdict == Verdict::pass || deciding.failed() > 0) {
        auto text = deciding.failed() > 0 ? failures_sentence(deciding, false) : passes_sentence(deciding);
        if (superseded.judged() > 0 && !is_any_found_deciding)
            text = "As left, " + lower(text.substr(0, 1)) + text.substr(1);
        sentences.push_back(text);
    } else if (!outcome.message.empty()) {
        sentences.push_back(outcome.message);
    }
    std::size_t retried = 0;
    std::size_t skipped = 0;
    for (const auto& step : record.steps) {
        retried += step.attempts.size() > 1 ? 1 : 0;
        skipped += step.verdict == Verdict::skipped && !is_only_for_adjustment(record, step) ? 1 : 0;
    }
    if (retried > 0) sentences.push_back(counted(retried, "step") + " took more than one attempt.");
    if (skipped > 0) sentences.push_back(counted(skipped, "step") + " skipped.");
    return join(sentences, " ");
}

}  // namespace calstation::report
