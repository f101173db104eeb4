#include "station/sequencer/resume.hpp"

#include <algorithm>
#include <set>

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

void require_to_resume(bool holds, const std::string& earlier_id, std::string_view otherwise) {
    if (!holds) fail(Cause::input, "cannot go on from run {}: {}", short_id(earlier_id), otherwise);
}

void check_same_job(const Plan& plan, const RunHeader& header, const Record& earlier) {
    const auto& old = earlier.header;
    const auto require = [&](bool holds, std::string_view otherwise) {
        require_to_resume(holds, old.id, otherwise);
    };
    require(old.debugging.empty(), "it was a debugging run; run it afresh");
    require(header.debugging.empty(), "a debugging run cannot take over steps; leave out --resume");
    require(old.mock.sha256 == header.mock.sha256, "the two runs are not answered by the same --mock");
    const auto verdict = earlier.outcome.verdict;
    require(verdict == Verdict::interrupted || verdict == Verdict::aborted || verdict == Verdict::error,
            fmt::format("its verdict is {}", to_string(verdict)));
    require(old.program_version != "0.1.0",
            "version 0.1.0 did not note what its steps had read; run it afresh");
    require(std::ranges::all_of(header.procedure.sources,
                                [&](const SourceFile& each) {
                                    return std::ranges::count(old.procedure.sources, each.sha256,
                                                              &SourceFile::sha256) > 0;
                                }) &&
                std::ranges::equal(plan.steps, earlier.steps, {}, &PlannedStep::name, &Step::name),
            "the procedure or its limits have changed");
    require(old.parameters == header.parameters && old.rule == header.rule,
            "it had other parameters; give the same --set");
    require(
        !trim(old.serial).empty(),
        "it had no serial number, so nothing shows that this is the same unit; run it afresh, with --serial");
    require(old.serial == header.serial, fmt::format("its unit was '{}'", old.serial));
    require(old.fixture.sha256 == header.fixture.sha256 && old.simulated == header.simulated,
            "the fixture has changed");
}

/// Whichever step read one, it may have left it in a variable for the others.
void check_same_files_and_calibrations(const Plan& plan, const RunHeader& old, Store& store) {
    for (const auto& input : old.inputs) {
        if (input.kind == StepInput::Kind::file) {
            require_to_resume(file_input(plan, plan.folder / input.name).digest == input.digest, old.id,
                              fmt::format("{}, which it read, has changed", input.name));
        } else if (input.kind == StepInput::Kind::calibration || input.kind == StepInput::Kind::as_found) {
            std::string run;
            for (const auto& stored : store.calibrations(input.serial, old.simulated)) {
                if (stored.calibration.name == input.name) run = stored.run;
            }
            require_to_resume(run == input.digest, old.id,
                              fmt::format("{} has a new calibration '{}'", input.serial, input.name));
        }
    }
}

/// Those that were not finished, that read what is measured again or has grown since, or that set a variable
/// for a step which runs again. Steps with no part have the name "".
std::set<std::string> parts_to_repeat(const Plan& plan, const Record& earlier, Store& store) {
    std::set<std::string> parts = {""};
    for (std::size_t i = 0; i < plan.steps.size(); ++i) {
        const auto found = earlier.steps[i].verdict;
        if (found != Verdict::pass && found != Verdict::fail && found != Verdict::skipped)
            parts.insert(plan.steps[i].part);
    }
    const auto history_size = [&](const std::string& name) {
        const RecordFilter passed{.procedure = earlier.header.procedure.name,
                                  .verdict = "pass",
                                  .simulated = earlier.header.simulated};
        return std::to_string(std::ranges::count_if(
            store.results(passed, name),
            [](const StoredMeasurement& each) { return number_in(each.measurement.value).has_value(); }));
    };
    for (std::size_t before = 0; before != parts.size();) {
        before = parts.size();
        for (const auto& input : earlier.header.inputs) {
            const bool names_a_step =
                input.kind == StepInput::Kind::results || input.kind == StepInput::Kind::variable;
            const bool goes_with_repeated_step =
                names_a_step && parts.contains(plan.steps.at(std::stoul(input.name)).part);
            const bool is_stale_history =
                input.kind == StepInput::Kind::history && history_size(input.name) != input.digest;
            if (goes_with_repeated_step || is_stale_history) parts.insert(plan.steps.at(input.step).part);
        }
    }
    return parts;
}

/// Once the unit has been adjusted, nothing can be measured as it was found.
void check_nothing_is_found_again(const Plan& plan, const Record& earlier,
                                  const std::set<std::string>& repeated) {
    const auto& condition = earlier.header.condition;
    if (!condition) return;
    // The last place at which the unit is known to have been changed, or may have been.
    std::size_t changed_at = condition->adjusted ? condition->adjustment_step.value_or(0) : 0;
    const bool is_left_alone = condition->adjustment_step && !condition->adjusted;
    for (const auto place : earlier.header.staged_steps.left) {
        const auto verdict = earlier.steps[place].verdict;
        if (!is_left_alone && verdict != Verdict::not_run && verdict != Verdict::skipped)
            changed_at = std::max(changed_at, place);
    }
    for (const auto place : earlier.header.staged_steps.found) {
        require_to_resume(place >= changed_at || !repeated.contains(plan.steps[place].part),
                          earlier.header.id,
                          fmt::format("'{}' would be measured again as found, after the unit was adjusted; "
                                      "run it afresh",
                                      plan.steps[place].name));
    }
}

/// What that run has measured is no longer true of the unit.
void check_no_adjustment_since(const RunHeader& old, Store& store) {
    if (!old.condition) return;
    for (const auto& later :
         store.runs({.serial = old.serial, .since = old.started, .simulated = old.simulated})) {
        if (later.id == old.id) continue;
        const auto condition = store.load(later.id).header.condition;
        require_to_resume(!condition || !condition->adjusted, old.id,
                          fmt::format("the unit has been adjusted since, in run {}", short_id(later.id)));
    }
}

/// Whether it was written from the start of this step until that of the next.
bool was_logged_in(const LogEntry& entry, const Step& step, const std::vector<Step>& all) {
    if (step.attempts.empty() || entry.time < step.attempts.front().started) return false;
    return std::ranges::none_of(all, [&](const Step& other) {
        return !other.attempts.empty() && other.attempts.front().started > step.attempts.front().started &&
               other.attempts.front().started < entry.time;
    });
}

constexpr std::string_view goes_on_from = "This run goes on from run ";
constexpr std::string_view failed_before = "Before it was resumed, this run had failed ";

/// Stopping and resuming must hide no more than repeating a point does. Empty if nothing had failed.
std::string failures_left_behind(const Record& earlier, const CarriedOver& carried) {
    constexpr std::size_t most_named = 5;
    std::vector<std::string> names;
    for (std::size_t place = 0; place < earlier.steps.size(); ++place) {
        const auto& step = earlier.steps[place];
        if (carried.steps.contains(place)) continue;
        for (const auto& attempt : step.attempts) {
            for (const auto& each : attempt.measurements) {
                if (each.replaced.value_or(each.verdict) == Verdict::fail)
                    names.push_back(fmt::format("'{}' in '{}'", each.name, step.name));
            }
        }
    }
    if (!earlier.header.unsaved_failure.empty()) names.push_back("'" + earlier.header.unsaved_failure + "'");
    if (names.empty()) return "";
    if (names.size() > most_named) {
        names[most_named - 1] = fmt::format("and {} more", names.size() - most_named + 1);
        names.resize(most_named);
    }
    return fmt::format("{}{}. That work was begun again; see run {}.", failed_before, join(names, "; "),
                       short_id(earlier.header.id));
}

}  // namespace

CarriedOver carry_over(const Plan& plan, const RunHeader& header, const Record& earlier, Store& store) {
    const auto& old = earlier.header;
    check_same_job(plan, header, earlier);
    check_same_files_and_calibrations(plan, old, store);
    const auto repeated = parts_to_repeat(plan, earlier, store);

    check_nothing_is_found_again(plan, earlier, repeated);
    check_no_adjustment_since(old, store);

    CarriedOver carried{.instruments = old.instruments};
    for (std::size_t i = 0; i < plan.steps.size(); ++i) {
        if (repeated.contains(plan.steps[i].part)) continue;
        for (auto& attempt : (carried.steps[i] = earlier.steps[i]).attempts) {
            std::erase_if(attempt.attachments, [](const Attachment& each) { return !each.shown; });
            if (attempt.message.empty()) attempt.message = "carried over from run " + short_id(old.id);
        }
    }
    require_to_resume(!carried.steps.empty(), old.id,
                      "it finished no part that can be kept without the others; run it afresh");

    for (const auto& calibration : earlier.calibrations) {
        if (calibration.step && carried.steps.contains(*calibration.step))
            carried.calibrations.push_back(calibration);
    }
    for (const auto& input : old.inputs) {
        if (carried.steps.contains(input.step)) carried.inputs.push_back(input);
    }
    for (const auto& source : old.procedure.sources) {
        if (std::ranges::count(header.procedure.sources, source.sha256, &SourceFile::sha256) == 0)
            carried.sources.push_back(source);
    }
    for (const auto& entry : earlier.log) {
        if (!entry.remark || entry.text.starts_with("CHECK THE BENCH") ||
            entry.text.starts_with(goes_on_from))
            continue;
        const auto was_in = [&](const auto& step) {
            return was_logged_in(entry, step.second, earlier.steps);
        };
        if (entry.text.starts_with("OVERRIDDEN") || entry.text.starts_with(failed_before) ||
            std::ranges::any_of(carried.steps, was_in))
            carried.remarks.push_back(entry);
    }
    if (const auto failures = failures_left_behind(earlier, carried); !failures.empty())
        carried.remarks.push_back({utc_now(), 0, failures, true});
    const auto origin =
        fmt::format("{}{}, and carries over {}. Their raw data stay with the run that made them.",
                    goes_on_from, short_id(old.id), counted(carried.steps.size(), "step"));
    carried.remarks.push_back({utc_now(), 0, origin, true});
    return carried;
}

std::vector<std::string> findings_of_abandoned_runs(const RunHeader& header, Store& store) {
    if (!header.condition || trim(header.serial).empty()) return {};
    constexpr long most_runs_looked_at = 20;
    std::vector<std::string> sentences;
    auto resumed = header.continues;
    for (const auto& run : store.runs({.serial = header.serial,
                           .procedure = header.procedure.name,
                           .limit = most_runs_looked_at,
                           .simulated = header.simulated})) {
        if (run.id == header.id) continue;
        if (run.verdict == Verdict::pass || run.verdict == Verdict::fail) break;
        const auto old = store.load(run.id).header;
        if (run.id == resumed) {
            resumed = old.continues;
            continue;
        }
        if (!old.condition) continue;
        const bool was_out = old.debugging.empty() &&
                             (old.condition->as_found == Conformity::out || !old.unsaved_failure.empty());
        const auto which =
            fmt::format("Run {} of {}, which was cut short,", short_id(old.id), old.started.substr(0, 10));
        if (old.condition->adjusted) {
            sentences.push_back(fmt::format(
                "{} {}. The values as found here are from after that.", which,
                was_out ? "found this unit out of tolerance and adjusted it" : "adjusted this unit"));
        } else if (was_out) {
            sentences.push_back(which + " found this unit out of tolerance.");
        }
    }
    return sentences;
}

void check_same_instruments(const CarriedOver& carried, const RunHeader& header) {
    for (const auto& then : carried.instruments) {
        const auto now = std::ranges::find(header.instruments, then.role, &InstrumentInfo::role);
        if (now == header.instruments.end() || then.identity.empty()) continue;
        require_to_resume(now->identity == then.identity, header.continues,
                          fmt::format("{} was '{}', and is now '{}'; run it afresh", then.role, then.identity,
                                      now->identity));
    }
}

StepInput file_input(const Plan& plan, const std::filesystem::path& path) {
    // A WFDB header only names its samples, which lie beside it.
    std::set files = {std::filesystem::absolute(path).lexically_normal()};
    const auto name = files.begin()->lexically_relative(plan.folder.lexically_normal());
    std::error_code unreadable;
    if (path.extension() == ".hea" || !path.has_extension()) {
        for (const auto& entry :
             std::filesystem::directory_iterator(files.begin()->parent_path(), unreadable)) {
            if (entry.path().filename().string().starts_with(path.stem().string()))
                files.insert(entry.path());
        }
    }
    std::string digests;
    for (const auto& file : files) {
        if (std::filesystem::is_regular_file(file, unreadable)) digests += sha256(read_file(file));
    }
    return {.kind = StepInput::Kind::file, .name = valid_utf8(name.string()), .digest = sha256(digests)};
}

}  // namespace calstation
