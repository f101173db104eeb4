// How many units pass, and which measurements fail most.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/quality/formatting.hpp"
#include "station/quality/studies.hpp"

namespace calstation {
namespace {

std::optional<double> share_of(std::size_t part, std::size_t whole) {
    if (whole == 0) return {};
    return static_cast<double>(part) / static_cast<double>(whole);
}

std::string share_in_percent(std::optional<double> share) {
    return share ? fmt::format("{:.1f} %", 100 * *share) : "none";
}

/// The counts from which the yields of one procedure, or of all, are taken.
struct YieldTally {
    std::size_t runs = 0;
    std::size_t not_judged = 0;  ///< runs that neither passed nor failed
    std::size_t units = 0;
    std::size_t passed_first = 0;  ///< units whose first judged run passed
    std::size_t passed_last = 0;   ///< units whose latest judged run passed

    /// `earlier` is the verdict of the unit's last judged run of the same procedure, if it has had one.
    void count(Verdict verdict, std::optional<Verdict> earlier) {
        ++runs;
        if (!is_judged(verdict)) {
            ++not_judged;
            return;
        }
        if (!earlier) ++units;
        if (!earlier && verdict == Verdict::pass) ++passed_first;
        if (earlier == Verdict::pass) --passed_last;
        if (verdict == Verdict::pass) ++passed_last;
    }

    static bool is_judged(Verdict verdict) { return verdict == Verdict::pass || verdict == Verdict::fail; }
};

Json yield_json(const YieldTally& counts) {
    return {{"runs", counts.runs},
            {"not_judged", counts.not_judged},
            {"units", counts.units},
            {"first_pass_yield", number_or_null(share_of(counts.passed_first, counts.units))},
            {"final_yield", number_or_null(share_of(counts.passed_last, counts.units))}};
}

report::Row yield_row(const std::string& title, const YieldTally& counts) {
    return row_of({title, std::to_string(counts.runs), std::to_string(counts.not_judged),
                   std::to_string(counts.units),
                   share_in_percent(share_of(counts.passed_first, counts.units)),
                   share_in_percent(share_of(counts.passed_last, counts.units))});
}

/// A measurement, with the number of runs that it failed.
struct FailureTally {
    std::string failure;
    std::size_t runs = 0;
};

/// The commonest first.
std::vector<FailureTally> count_failures(const std::vector<StoredMeasurement>& failures) {
    std::map<std::string, std::set<std::string>> run_ids;
    for (const auto& [run, step, measurement] : failures)
        run_ids[fmt::format("{}: {}: {}", run.procedure, step, measurement.name)].insert(run.id);
    std::vector<FailureTally> counts;
    counts.reserve(run_ids.size());
    for (const auto& [failure, ids] : run_ids) counts.push_back({failure, ids.size()});
    std::ranges::stable_sort(counts, std::greater(), &FailureTally::runs);
    return counts;
}

Trace pareto_bar(std::size_t rank, std::size_t count) {
    const auto x = static_cast<double>(rank);
    const auto y = static_cast<double>(count);
    return {"", "line", {x - 0.35, x - 0.35, x + 0.35, x + 0.35}, {0, y, y, 0}};
}

void add_pareto(Study& study, const std::vector<FailureTally>& counts) {
    constexpr std::size_t most_bars = 20;
    study.json()["pareto"] = Json::array();
    if (counts.empty()) return;
    std::size_t total = 0;
    for (const auto& each : counts) total += each.runs;

    report::Grid grid{{{"Rank", true}, {"Failure"}, {"Runs", true}, {"Cumulative", true}}};
    Plot plot{"Rank", false, {{"Failed runs"}}};
    std::size_t rank = 0;
    std::size_t sum = 0;
    for (const auto& [failure, runs] : counts) {
        ++rank;
        sum += runs;
        const auto cumulative = share_of(sum, total);
        study.json()["pareto"].push_back(
            {{"failure", failure}, {"count", runs}, {"cumulative", number_or_null(cumulative)}});
        grid.rows.push_back(
            row_of({std::to_string(rank), failure, std::to_string(runs), share_in_percent(cumulative)}));
        if (rank <= most_bars) plot.panels[0].traces.push_back(pareto_bar(rank, runs));
    }
    study.add(report::Heading{"Failures, the commonest first"});
    study.add(report::Figure{"Pareto chart", plot});
    study.add(grid);
}

}  // namespace

void add_yield(Study& study, Store& store, const RunFilter& filter) {
    auto of_whole_runs = filter;
    of_whole_runs.with_debugging = false;
    auto runs = store.runs(of_whole_runs);
    std::ranges::reverse(runs);  // the oldest first
    YieldTally all;
    std::map<std::string, YieldTally> by_procedure;
    std::map<std::pair<std::string, std::string>, std::optional<Verdict>> latest;  // by procedure and unit
    for (const auto& run : runs) {
        const auto& unit = run.serial.empty() ? run.id : run.serial;  // with no serial, each run is a unit
        auto& earlier = latest[{run.procedure, unit}];
        all.count(run.verdict, earlier);
        by_procedure[run.procedure].count(run.verdict, earlier);
        if (YieldTally::is_judged(run.verdict)) earlier = run.verdict;
    }

    report::Grid grid{{{"Procedure"},
                       {"Runs", true},
                       {"Not judged", true},
                       {"Units", true},
                       {"First-pass yield", true},
                       {"Final yield", true}}};
    study.json().update(yield_json(all));
    if (by_procedure.size() != 1) grid.rows.push_back(yield_row("All", all));
    for (const auto& [procedure, counts] : by_procedure) {
        study.json()["procedures"][procedure] = yield_json(counts);
        grid.rows.push_back(yield_row(procedure, counts));
    }
    study.add(report::Heading{"Yield"});
    study.add(grid);
    add_pareto(study, count_failures(store.failures(filter)));
}

}  // namespace calstation
