#include "station/sequencer/resume.hpp"

#include <algorithm>
#include <set>

#include "station/core/error.hpp"

namespace calstation {

std::map<std::size_t, Step> steps_to_carry(const Plan& plan, const RunHeader& header, const Record& earlier) {
    const auto& old = earlier.header;
    const auto require = [&](bool holds, std::string_view otherwise) {
        if (!holds) fail(Cause::input, "cannot go on from run {}: {}", short_id(old.id), otherwise);
    };
    const auto verdict = earlier.outcome.verdict;
    require(verdict == Verdict::interrupted || verdict == Verdict::aborted || verdict == Verdict::error,
            fmt::format("its verdict is {}", to_string(verdict)));
    require(std::ranges::all_of(header.procedure.sources,
                                [&](const SourceFile& each) {
                                    return std::ranges::count(old.procedure.sources, each.sha256,
                                                              &SourceFile::sha256) > 0;
                                }) &&
                std::ranges::equal(plan.steps, earlier.steps, {}, &PlannedStep::name, &Step::name),
            "the procedure or its limits have changed");
    require(old.parameters == header.parameters && old.rule == header.rule,
            "it had other parameters; give the same --set");
    require(old.serial == header.serial, fmt::format("its unit was '{}'", old.serial));
    require(old.fixture.sha256 == header.fixture.sha256 && old.simulated == header.simulated,
            "the fixture has changed");

    std::set<std::string> unfinished = {""};
    for (std::size_t i = 0; i < plan.steps.size(); ++i) {
        const auto found = earlier.steps[i].verdict;
        if (found != Verdict::pass && found != Verdict::fail && found != Verdict::skipped)
            unfinished.insert(plan.steps[i].part);
    }
    std::map<std::size_t, Step> carried;
    for (std::size_t i = 0; i < plan.steps.size(); ++i) {
        if (unfinished.contains(plan.steps[i].part)) continue;
        for (auto& attempt : (carried[i] = earlier.steps[i]).attempts) {
            std::erase_if(attempt.attachments, [](const Attachment& each) { return !each.shown; });
            if (attempt.message.empty()) attempt.message = "carried over from run " + short_id(old.id);
        }
    }
    require(!carried.empty(), "it finished nothing that can be kept; run it afresh");
    return carried;
}

}  // namespace calstation
