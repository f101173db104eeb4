// What units fail on, and which steps take the time: both as bars, the greatest first.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_ranked_bars = 10;
constexpr std::size_t most_listed_failures = 200;

template <typename Item>
bool spans_procedures(const std::vector<Item>& items) {
    return std::ranges::any_of(items, [&](const Item& item) { return item.procedure != items[0].procedure; });
}

/// One bar of a Pareto chart: a failure, or all the rarer ones together.
struct ParetoBar {
    std::string name;
    std::size_t runs = 0;
    std::string link;
};

/// At most `most` bars, of which the last is then for all the rest.
std::vector<ParetoBar> with_rest_as_one(std::vector<ParetoBar> bars, std::size_t most) {
    if (bars.size() <= most) return bars;
    ParetoBar rest{fmt::format("{} others", bars.size() - most + 1)};
    for (std::size_t i = most - 1; i < bars.size(); ++i) rest.runs += bars[i].runs;
    bars.resize(most - 1);
    bars.push_back(rest);
    return bars;
}

std::string what_failures_are_counted_in(Attempts attempts) {
    switch (attempts) {
        case Attempts::first: return "First attempts";
        case Attempts::last: return "Latest attempts";
        case Attempts::all: break;
    }
    return "Runs";
}

report::Grid pareto_grid(const std::vector<ParetoBar>& bars, std::size_t total, Attempts attempts) {
    report::Grid grid{{{"Rank", true},
                       {"Failure"},
                       {what_failures_are_counted_in(attempts), true},
                       {"Share", true},
                       {"Cumulative", true}}};
    std::size_t sum = 0;
    for (const auto& bar : bars) {
        sum += bar.runs;
        auto row =
            row_of({std::to_string(grid.rows.size() + 1), bar.name, std::to_string(bar.runs),
                    share_in_percent(share_of(bar.runs, total)), share_in_percent(share_of(sum, total))});
        row.fields[1].link = bar.link;
        grid.rows.push_back(std::move(row));
    }
    return grid;
}

report::Chart pareto_chart(const std::vector<ParetoBar>& bars, std::size_t total, Attempts attempts) {
    report::BarChart chart{what_failures_are_counted_in(attempts) + " that failed"};
    std::size_t sum = 0;
    for (const auto& bar : bars) {
        sum += bar.runs;
        chart.bars.push_back({bar.name, static_cast<double>(bar.runs), std::to_string(bar.runs)});
        chart.cumulative.push_back(share_of(sum, total).value_or(0));
    }
    return {"Pareto chart", chart,
            "The line adds up the shares from the top. A run that failed in two ways counts for both."};
}

std::string seconds_in_words(double seconds) {
    return with_unit(format_number(seconds, 3), "s");
}

}  // namespace

void add_failures(Study& study, Results& results, const StudyScope& scope) {
    const auto attempts = attempts_for_failures(scope);
    auto failures = results.failures(scope.filter, attempts);
    std::size_t total = 0;
    for (const auto& failure : failures) total += failure.runs;

    const auto linked = std::min(failures.size(), most_listed_failures);
    const FailureLinks links(results, {failures.begin(), failures.begin() + static_cast<long>(linked)});
    const bool names_procedure = spans_procedures(failures);
    auto& json = study.json()["pareto"] = Json::array();
    std::vector<ParetoBar> bars;
    bars.reserve(failures.size());
    std::size_t sum = 0;
    for (const auto& failure : failures) {
        sum += failure.runs;
        const auto whole_name = fmt::format("{}: {}", failure.procedure, name_of_failure(failure));
        json.push_back({{"failure", whole_name},
                        {"count", failure.runs},
                        {"cumulative", number_or_null(share_of(sum, total))},
                        {"procedure", failure.procedure},
                        {"step", failure.step},
                        {"measurement", failure.name}});
        bars.push_back({names_procedure ? whole_name : name_of_failure(failure), failure.runs,
                        links.has_study(failure) ? links.link(failure, scope) : ""});
    }
    if (failures.empty()) return;

    const auto commonest = with_rest_as_one(bars, most_ranked_bars + 1);
    study.add(report::Heading{"Failures, the commonest first"});
    study.add(pareto_chart(commonest, total, attempts));
    study.add(pareto_grid(commonest, total, attempts));
    if (commonest.size() < bars.size())
        study.add(report::Folded{fmt::format("All {} failures", bars.size()),
                                 pareto_grid(with_rest_as_one(bars, most_listed_failures), total, attempts)});
}

void add_slowest_steps(Study& study, Results& results, const StudyScope& scope) {
    const auto steps = results.step_times(scope.filter);
    const auto seconds_in_all_runs = [](const StepTime& step) {
        return step.mean * static_cast<double>(step.runs);
    };
    double total = 0;
    for (const auto& step : steps) total += seconds_in_all_runs(step);

    const bool names_procedure = spans_procedures(steps);
    auto& json = study.json()["slowest_steps"] = Json::array();
    report::BarChart chart{"Mean time (s)"};
    report::Grid grid{
        {{"Step"}, {"Runs", true}, {"Mean", true}, {"Longest", true}, {"Share of the time", true}}};
    for (const auto& step : steps) {
        const double share = total > 0 ? seconds_in_all_runs(step) / total : 0;
        json.push_back({{"procedure", step.procedure},
                        {"step", step.step},
                        {"runs", step.runs},
                        {"mean", step.mean},
                        {"longest", step.longest},
                        {"share", share}});
        if (grid.rows.size() == most_ranked_bars) continue;
        const auto name = names_procedure ? fmt::format("{}: {}", step.procedure, step.step) : step.step;
        chart.bars.push_back({name, step.mean, seconds_in_words(step.mean)});
        grid.rows.push_back(row_of({name, std::to_string(step.runs), seconds_in_words(step.mean),
                                    seconds_in_words(step.longest), share_in_percent(share)}));
    }
    if (total <= 0) return;
    study.add(report::Heading{"The slowest steps"});
    study.add(report::Chart{"Time of each step", chart,
                            "With all its retries, in every run that judged its unit, retests included."});
    study.add(grid);
}

}  // namespace calstation
