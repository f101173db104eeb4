#include "station/sequencer/stages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "station/core/text.hpp"

namespace calstation {
namespace {

using Places = std::vector<std::size_t>;
using MeasurementNames = std::multiset<std::string>;

/// Of the last attempts of these steps. A name comes as often as it was measured.
MeasurementNames names_with(const Record& record, const Places& places, const std::set<Verdict>& verdicts) {
    MeasurementNames names;
    for (const auto place : places) {
        const auto& step = record.steps[place];
        if (step.attempts.empty() || step.verdict == Verdict::skipped) continue;
        for (const auto& each : step.attempts.back().measurements) {
            if (verdicts.contains(each.verdict)) names.insert(each.name);
        }
    }
    return names;
}

MeasurementNames judged_names(const Record& record, const Places& places) {
    return names_with(record, places, {Verdict::pass, Verdict::fail});
}

Conformity conformity_of(const Record& record, const Places& places) {
    if (!names_with(record, places, {Verdict::fail}).empty()) return Conformity::out;
    return judged_names(record, places).empty() ? Conformity::not_judged : Conformity::in;
}

/// One failure shows that a unit is out, but only all the steps show that it is in.
void doubt_if_unfinished(Conformity& conformity, const Record& record, const Places& places) {
    const auto is_finished = [&](std::size_t place) {
        const auto verdict = record.steps[place].verdict;
        return verdict == Verdict::pass || verdict == Verdict::skipped;
    };
    if (conformity == Conformity::in && !std::ranges::all_of(places, is_finished))
        conformity = Conformity::not_judged;
}

/// How the steps as left bear on one step as found that has failed.
struct Rejudging {
    bool is_any_judged = false;
    std::vector<std::string> left_out;  ///< what was found out, and had to be judged again
};

Rejudging rejudging_of(const Plan& plan, const Record& record, std::size_t found) {
    const auto& staged = record.header.staged_steps;
    const auto in_other_file = [&](std::size_t place) {
        return plan.steps[place].file != plan.steps[found].file;
    };
    // One included procedure's adjustment says nothing of what another has found.
    const bool has_own_left = !std::ranges::all_of(staged.left, in_other_file);
    auto left = staged.left;
    std::erase_if(left,
                  [&](std::size_t place) { return place < found || (has_own_left && in_other_file(place)); });
    const auto judged_left = judged_names(record, left);
    if (judged_left.empty()) return {};

    auto all_found = staged.found;
    std::erase_if(all_found, in_other_file);
    const bool shares_names = std::ranges::any_of(
        judged_names(record, all_found), [&](const std::string& name) { return judged_left.contains(name); });
    Rejudging rejudging{.is_any_judged = true};
    // A verification at fresh points has names of its own, and stands for all that was found.
    if (has_own_left && !shares_names) return rejudging;
    std::ranges::set_difference(names_with(record, {found}, {Verdict::fail}), judged_left,
                                std::back_inserter(rejudging.left_out));
    return rejudging;
}

}  // namespace

void declare_stages(const Plan& plan, Record& record) {
    auto& staged = record.header.staged_steps = {};
    for (std::size_t place = 0; place < plan.steps.size(); ++place) {
        if (plan.steps[place].stage == Stage::found) staged.found.push_back(place);
        if (plan.steps[place].stage == Stage::left) staged.left.push_back(place);
    }
    record.header.condition.reset();
    if (!staged.found.empty() || !staged.left.empty()) record.header.condition.emplace();
    mark_stages(record);
}

Condition condition_so_far(const Record& record) {
    const auto& staged = record.header.staged_steps;
    auto condition = record.header.condition.value_or(Condition());
    condition.as_found = conformity_of(record, staged.found);
    condition.as_left = conformity_of(record, staged.left);
    if (!condition.adjustment_step) {
        condition.adjusted =
            condition.as_found != Conformity::not_judged && condition.as_left != Conformity::not_judged;
    }
    return condition;
}

bool update_stages(const Plan& plan, Record& record) {
    auto& header = record.header;
    auto& staged = header.staged_steps;
    auto condition = condition_so_far(record);
    doubt_if_unfinished(condition.as_found, record, staged.found);
    doubt_if_unfinished(condition.as_left, record, staged.left);

    Places superseded;
    for (const auto place : staged.found) {
        // An error is never superseded: it says that the station could not tell.
        const auto verdict = record.steps[place].verdict;
        if (verdict != Verdict::pass && verdict != Verdict::fail) continue;
        const auto rejudging = rejudging_of(plan, record, place);
        if (rejudging.is_any_judged && rejudging.left_out.empty()) superseded.push_back(place);
    }
    if (condition == header.condition && superseded == staged.superseded) return false;
    header.condition = condition;
    staged.superseded = superseded;
    mark_stages(record);
    return true;
}

std::vector<std::string> failures_not_judged_again(const Plan& plan, const Record& record) {
    std::vector<std::string> sentences;
    for (const auto place : record.header.staged_steps.found) {
        const auto left_out = rejudging_of(plan, record, place).left_out;
        if (left_out.empty()) continue;
        sentences.push_back(fmt::format("Found out of tolerance in '{}', and not judged as left: {}.",
                                        record.steps[place].name, join(left_out, "; ")));
    }
    return sentences;
}

}  // namespace calstation
