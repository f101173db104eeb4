// What a run does for the procedure's author: chosen steps, single-stepping, tracebacks and a mocked bench.

#include <algorithm>
#include <set>

#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"
#include "station/core/traced_error.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_tracebacks = 20;

/// As the transcript has them, in the order of `StepChoice`.
const std::vector<std::string> step_choice_names = {"run", "skip", "again", "go on", "quit"};

void check_step_exists(const Plan& plan, std::string_view option, const std::string& name) {
    std::vector<std::string> known;
    std::set<std::string> seen;
    for (const auto& step : plan.steps) {
        if (step.name == name && step.kind == StepKind::step) return;
        if (step.kind == StepKind::step && seen.insert(step.name).second) known.push_back(step.name);
    }
    if (find_named(plan.steps, name) != nullptr)
        fail(Cause::input, "{} takes the name of a step; '{}' runs in any case", option, name);
    fail(Cause::input, "{}: the procedure has no step '{}'; {}", option, name, suggest(name, known));
}

std::string selection_as_options(const StepSelection& selection) {
    const auto option = [](std::string_view name, const std::string& step) {
        const auto* quote = step.find(' ') == std::string::npos ? "" : "'";
        return fmt::format("{} {}{}{}", name, quote, step, quote);
    };
    std::vector<std::string> options;
    options.reserve(selection.only.size() + 2);
    for (const auto& name : selection.only) options.push_back(option("--only", name));
    if (!selection.from.empty()) options.push_back(option("--from", selection.from));
    if (selection.is_stepped) options.emplace_back("--step");
    return join(options, " ");
}

/// "Steps: 2 passed, 1 failed, 4 not run."
std::string how_the_steps_went(const std::vector<Step>& steps) {
    std::vector<std::string> parts;
    for (const auto& [verdict, words] : {std::pair{Verdict::pass, "passed"},
                                         {Verdict::fail, "failed"},
                                         {Verdict::error, "ended in an error"},
                                         {Verdict::aborted, "stopped"},
                                         {Verdict::skipped, "skipped"},
                                         {Verdict::not_run, "not run"}}) {
        const auto count = std::ranges::count_if(steps, [wanted = verdict](const Step& step) {
            return step.kind == StepKind::step && step.verdict == wanted;
        });
        if (count > 0) parts.push_back(fmt::format("{} {}", count, words));
    }
    auto text = fmt::format("Steps: {}.", parts.empty() ? "none" : join(parts));
    for (const auto& step : steps) {
        if (step.kind != StepKind::step && step.verdict == Verdict::fail)
            text += fmt::format(" '{}' failed.", step.name);
    }
    return text;
}

}  // namespace

void Run::prepare_debugging() {
    auto& header = record_.header;
    header.tracebacks.clear();  // a replay begins with the header of the run
    header.simulated = header.simulated || is_mocked();
    const auto& selection = header.selection;
    if (!selection.is_given()) return;
    if (!selection.only.empty() && !selection.from.empty())
        fail(Cause::input, "give --only or --from, not both");
    for (const auto& name : selection.only) check_step_exists(plan_, "--only", name);
    if (!selection.from.empty()) check_step_exists(plan_, "--from", selection.from);
    header.debugging = selection_as_options(selection);
    is_stepping_ = selection.is_stepped;
}

bool Run::is_selected(std::size_t index) {
    const auto& selection = header().selection;
    const auto& planned = plan_.steps[index];
    if (planned.kind != StepKind::step) return true;
    if (!selection.only.empty()) return std::ranges::count(selection.only, planned.name) > 0;
    has_come_to_first_ = has_come_to_first_ || selection.from.empty() || planned.name == selection.from;
    return has_come_to_first_;
}

StepChoice Run::ask_for_step_choice(const StepOffer& offer) {
    abortable_ = true;  // an included procedure's teardown may have come before
    const TimeSpent spent(Awaited::prompt);
    try {
        const auto name = backend_.observe("step", [&] {
            return step_choice_names.at(static_cast<std::size_t>(services_.choose_step(offer)));
        });
        const auto found = std::ranges::find(step_choice_names, name);
        if (found == step_choice_names.end()) return StepChoice::quit;
        return static_cast<StepChoice>(found - step_choice_names.begin());
    } catch (const Error& error) {
        note_trouble(error);  // and not thrown, since the teardown must still run
        return StepChoice::quit;
    }
}

StepChoice Run::choose_step(std::size_t index) {
    const bool is_at_end = index == plan_.steps.size();
    if (!is_at_end && !is_selected(index)) return StepChoice::skip;
    if (!is_stepping_) return StepChoice::run;

    // Until the run moves on, the store can still take further attempts of the last step.
    const bool can_repeat = !record_.steps.empty() && !record_.steps[step_].attempts.empty() &&
                            plan_.steps[step_].kind == StepKind::step;
    const StepOffer offer{.next = is_at_end ? "" : plan_.steps[index].name,
                          .can_skip = !is_at_end && plan_.steps[index].kind == StepKind::step,
                          .last = can_repeat ? plan_.steps[step_].name : ""};
    auto choice = offer.can_skip || can_repeat ? ask_for_step_choice(offer) : StepChoice::run;
    for (; choice == StepChoice::again && can_repeat; choice = ask_for_step_choice(offer)) {
        run_step(step_);
        if (does_step_end_run(step_)) return StepChoice::quit;
    }
    if (choice == StepChoice::quit || (choice == StepChoice::skip && offer.can_skip)) return choice;
    is_stepping_ = choice != StepChoice::go_on;
    save(index);
    return StepChoice::run;
}

void Run::withhold_verdict() {
    auto& outcome = record_.outcome;
    const auto sentences = fmt::format("This was a debugging run ({}), so the unit has no verdict. {}",
                                       header().debugging, how_the_steps_went(record_.steps));
    // Nor is it a fail: a step may fail only because one before it was left out.
    if (outcome.verdict == Verdict::pass || outcome.verdict == Verdict::fail) {
        outcome = {Verdict::aborted, sentences};
    } else {
        log(sentences, true);
    }
}

void Run::keep_traceback(const std::exception& problem) {
    auto frames = traceback_of(problem);
    if (frames.empty() || skipping_ || current().verdict == Verdict::aborted) return;
    auto& kept = record_.header.tracebacks;
    if (kept.size() == most_tracebacks) kept.erase(kept.begin());
    const auto& step = record_.steps[step_];
    kept.push_back({step.name, step_, step.attempts.size(), std::move(frames)});
    has_header_changed_ = true;
}

std::vector<InstrumentInfo> Run::mocked_instruments() const {
    std::vector<InstrumentInfo> instruments;
    // With none of their certificates: no standard had a part in the run.
    for (const auto& each : bench_.instruments())
        instruments.push_back({.role = each.role, .driver = each.driver, .under_test = each.under_test});
    if (header().fixture.sha256.empty()) {
        for (const auto& [role, kind] : plan_.needs) instruments.push_back({.role = role});
    }
    for (auto& each : instruments) each.identity = "mocked by " + header().mock.name;
    return instruments;
}

}  // namespace calstation
