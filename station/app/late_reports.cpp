#include "station/app/late_reports.hpp"

#include <algorithm>
#include <map>

#include "station/app/configuration.hpp"
#include "station/app/report_debt.hpp"
#include "station/core/child_process.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/store.hpp"

namespace calstation {
namespace {

/// A share that hangs must not hold up the other runs' reports for ever.
constexpr double longest_report_seconds = 120;

/// Nothing if the station was killed before the run began.
std::optional<Record> record_if_begun(Store& store, const std::string& run) {
    try {
        return store.load(run);
    } catch (const Error& error) {
        if (error.cause() == Cause::input && std::string_view(error.what()).starts_with("there is no run"))
            return {};
        throw;
    }
}

report::Laboratory ordered_laboratory(const ReportOrder& order, const std::string& in_its_place) {
    if (order.configuration.empty()) return {};
    // Only the note that has replaced a damaged one has no absolute path.
    return load_laboratory(order.configuration.is_absolute() ? order.configuration.string() : in_its_place);
}

/// What came of one try at a run's reports.
struct ReportTry {
    std::string problem;
    std::filesystem::path folder;  ///< empty unless something was written
};

std::filesystem::path folder_named_in(const std::string& output) {
    constexpr std::string_view opening = "Wrote ";
    for (const auto& line : split(output, '\n')) {
        if (line.starts_with(opening))
            return std::filesystem::path(line.substr(opening.size())).parent_path();
    }
    return {};
}

ReportTry file_in_child(const ReportRound& round, const std::string& run) {
    std::vector<std::string> words = {round.program, "report", run, "--owed", "--db", round.store};
    if (!round.configuration.empty()) words.insert(words.end(), {"--config", round.configuration});
    try {
        ChildProcess child({.words = words});
        const double deadline = wall_seconds() + longest_report_seconds;
        while (!round.is_stopped()) {
            if (const auto result = child.wait(Clock::slice)) {
                if (result->status == 0) return {.folder = folder_named_in(result->output)};
                const std::string_view prefix = "calstation: ";
                const auto said = result->output.rfind(prefix);
                if (said == std::string::npos)
                    return {"the program that writes them " + how_it_ended(*result)};
                return {std::string(trim(std::string_view(result->output).substr(said + prefix.size())))};
            }
            if (wall_seconds() > deadline)
                return {fmt::format("writing them took more than {} s", longest_report_seconds)};
        }
        return {};
    } catch (const std::exception& problem) {
        return {problem.what()};
    }
}

std::string owed_reports_warning(const std::vector<OwedReports>& failed) {
    if (failed.empty()) return "";
    const auto& latest = failed.back();
    return fmt::format(
        "the reports of run {}{} are not written yet: {}. Put that right, or delete {} to do without them",
        short_id(latest.run), failed.size() > 1 ? fmt::format(" and {} more", failed.size() - 1) : "",
        latest.problem, (failed.size() > 1 ? latest.file.parent_path() / "*" : latest.file).string());
}

CaughtUp catch_up_or_throw(const ReportRound& round) {
    CaughtUp done;
    std::map<std::string, std::string> tried;  // with the problem, which a full disk may keep out of the debt
    while (!round.is_stopped()) {
        // Listed anew each time, so that the unit which has just ended goes before any that failed.
        const auto all = owed_reports(round.store);
        const auto next = std::ranges::find_if(
            all, [&](const OwedReports& each) { return !each.is_claimed && !tried.contains(each.run); });
        if (next == all.end() || (!tried.empty() && !round.goes_on())) break;
        std::error_code settled;
        const bool is_empty = std::filesystem::file_size(next->file, settled) == 0;
        const auto [problem, folder] = file_in_child(round, next->run);
        tried[next->run] = problem;
        if (!folder.empty()) done.written.push_back({next->run, folder, is_empty});
        if (problem.empty()) continue;
        if (const auto debt = ReportDebt::claim(round.store, next->run)) debt->note_failure(problem);
        if (!next->problem.empty()) break;
    }
    auto failed = owed_reports(round.store);
    for (auto& each : failed) {
        if (!tried[each.run].empty()) each.problem = tried[each.run];
    }
    std::erase_if(failed, [](const OwedReports& each) { return each.problem.empty() || each.is_claimed; });
    done.warning = owed_reports_warning(failed);
    return done;
}

}  // namespace

FiledReports file_owed_reports(const std::filesystem::path& store, const std::string& run,
                               const std::string& configuration) {
    const auto debt = ReportDebt::claim(store, run);
    if (!debt) return {};
    try {
        Store opened(store);
        auto record = record_if_begun(opened, run);
        if (!record) debt->settle();
        if (!record || record->outcome.verdict == Verdict::running) return {};
        record->notes.clear();  // nobody is there to issue a certificate, or to sign one
        prepare_report_folder(debt->order().folder);
        return file_reports(*record, debt->order().folder, ordered_laboratory(debt->order(), configuration),
                            debt.get(), FilingOrder::record_first);
    } catch (const std::exception& problem) {
        debt->note_failure(problem.what());
        return {.problems = {problem.what()}};
    }
}

CaughtUp catch_up_on_reports(const ReportRound& round) {
    try {
        return catch_up_or_throw(round);
    } catch (const std::exception& problem) {
        return {.warning = problem.what()};
    }
}

}  // namespace calstation
