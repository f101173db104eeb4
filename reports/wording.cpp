#include <fmt/format.h>

#include <algorithm>

#include "reports/document.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

std::string verdict_word(Verdict verdict) {
    auto word = upper(to_string(verdict));
    std::ranges::replace(word, '_', ' ');
    return word;
}

std::string_view verdict_sign(Verdict verdict) {
    if (verdict == Verdict::pass) return "✓";
    if (verdict == Verdict::fail) return "✗";
    return is_bad(verdict) ? "⚠" : "";
}

std::string summary_of(const Record& record) {
    std::size_t judged = 0;
    std::size_t failed = 0;
    std::size_t retried = 0;
    std::size_t skipped = 0;
    for (const auto& step : record.steps) {
        retried += step.attempts.size() > 1 ? 1 : 0;
        skipped += step.verdict == Verdict::skipped ? 1 : 0;
        if (step.attempts.empty() || step.verdict == Verdict::skipped) continue;
        for (const auto& measurement : step.attempts.back().measurements) {
            judged += measurement.verdict == Verdict::pass || measurement.verdict == Verdict::fail ? 1 : 0;
            failed += measurement.verdict == Verdict::fail ? 1 : 0;
        }
    }
    const auto& outcome = record.outcome;
    std::string text = outcome.message;
    if (outcome.verdict == Verdict::running) text = "The run has not ended yet.";
    if (outcome.verdict == Verdict::pass)
        text = judged == 1 ? "The measurement meets its limits."
                           : fmt::format("All {} measurements meet their limits.", judged);
    if (outcome.verdict == Verdict::fail) {
        text = fmt::format("{} of {} measurements {}.", failed, judged,
                           failed == 1 ? "does not meet its limits" : "do not meet their limits");
    }
    if (!outcome.message.empty()) return text;
    if (retried > 0) text += fmt::format(" {} took more than one attempt.", counted(retried, "step"));
    if (skipped > 0) text += fmt::format(" {} skipped.", counted(skipped, "step"));
    return text;
}

std::string readable_time(const std::string& utc) {
    return utc.size() < 19 ? utc : utc.substr(0, 10) + " " + utc.substr(11, 8) + " UTC";
}

}  // namespace calstation::report
