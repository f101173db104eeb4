#include "reports/results.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "station/core/text.hpp"

namespace calstation::report {
namespace {

void add_final_results(std::vector<FinalResult>& results, const Step& step) {
    std::set<std::string> in_earlier_attempts;
    for (std::size_t number = 0; number + 1 < step.attempts.size(); ++number) {
        for (const auto& each : step.attempts[number].measurements) in_earlier_attempts.insert(each.name);
    }
    std::map<std::string, std::size_t> replaced_places;
    for (const auto& each : step.attempts.back().measurements) {
        const auto earlier = replaced_places.find(each.name);
        if (earlier == replaced_places.end()) {
            if (each.replaced) replaced_places[each.name] = results.size();
            results.push_back({&step, &each, in_earlier_attempts.contains(each.name)});
            continue;
        }
        results[earlier->second] = {&step, &each, true};
        if (!each.replaced) replaced_places.erase(earlier);
    }
}

}  // namespace

std::vector<FinalResult> final_results(const Record& record) {
    std::vector<FinalResult> results;
    for (const auto& step : record.steps) {
        if (!step.attempts.empty() && step.verdict != Verdict::skipped) add_final_results(results, step);
    }
    std::erase_if(results, [](const FinalResult& each) { return each.measurement->replaced.has_value(); });
    return results;
}

bool decides_run(const Step& step) {
    return !step.is_superseded || (is_bad(step.verdict) && step.verdict != Verdict::fail);
}

bool fails_by_guard_band(const Measurement& measurement) {
    return measurement.replaced.value_or(measurement.verdict) == Verdict::fail && measurement.decision &&
           margin(measurement) >= 0.0;
}

Field result_field(const Measurement& measurement) {
    const auto verdict = measurement.replaced.value_or(measurement.verdict);
    if (verdict == Verdict::recorded) return {"", verdict};
    if (const auto& decision = measurement.decision; decision && decision->conditional)
        return {decision->statement(), verdict};
    return {lower(verdict_word(verdict)), verdict, fails_by_guard_band(measurement) ? "in guard band" : ""};
}

Field outcome_field(const Step& step, const Attempt& attempt) {
    const auto& all = attempt.measurements;
    const auto has_passed = [](const Measurement& each) { return each.verdict == Verdict::pass; };
    if (attempt.verdict == Verdict::pass && std::ranges::none_of(all, has_passed))
        return {"done", Verdict::recorded};
    if (step.stage != Stage::none && attempt.verdict == Verdict::pass) return {"in tolerance", Verdict::pass};
    if (step.stage != Stage::none && attempt.verdict == Verdict::fail)
        return {"out of tolerance", Verdict::fail};
    return {lower(verdict_word(attempt.verdict)), attempt.verdict};
}

std::string note_of(const Measurement& measurement) {
    std::vector<std::string> parts;
    for (const auto& part : split(measurement.note, ';')) {
        if (trim(part) != "within its limits, but inside the guard band") parts.push_back(part);
    }
    return std::string(trim(join(parts, ";")));
}

std::string stage_title(Stage stage) {
    if (stage == Stage::none) return "";
    return stage == Stage::found ? "As found" : "As left";
}

std::string stage_missing_from(const std::string& title, Stage stage) {
    const auto words = lower(stage_title(stage));
    return lower(title).find(words) == std::string::npos ? words : "";
}

std::string capitalised(const std::string& text) {
    // A symbol such as "r25", "pH" or "gsr" keeps its case.
    const bool is_symbol = text.size() <= 3 || text.find_first_not_of("abcdefghijklmnopqrstuvwxyz") < 3;
    if (is_symbol && !text.starts_with("as ")) return text;
    return upper(text.substr(0, 1)) + text.substr(1);
}

Grid without_empty_columns(Grid grid) {
    for (auto column = grid.columns.size(); column-- > 1;) {
        const bool is_last = column + 1 == grid.columns.size();
        const auto needs_it = [&](const Row& row) {
            return row.is_group ? is_last : !row.fields[column].text.empty();
        };
        if (std::ranges::any_of(grid.rows, needs_it)) continue;
        const auto place = static_cast<std::ptrdiff_t>(column);
        grid.columns.erase(grid.columns.begin() + place);
        for (auto& row : grid.rows) {
            if (!row.is_group) row.fields.erase(row.fields.begin() + place);
        }
    }
    return grid;
}

}  // namespace calstation::report
