// One unit: how it stands, each of its runs, and its drift.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/studies.hpp"
#include "station/query/sql_source.hpp"
#include "station/web/pages/page_content.hpp"
#include "station/web/pages/page_data.hpp"
#include "station/web/pages/run_cells.hpp"

namespace calstation::web {
namespace {

constexpr long most_runs_of_a_unit = 200;
constexpr std::size_t most_failures_named = 5;

/// What each run failed on, by its id.
using FailuresOfRuns = std::map<std::string, std::vector<std::string>>;

std::string failure_in_words(const ResultRow& result) {
    const auto* number = std::get_if<double>(&result.value);
    if (number == nullptr) return fmt::format("{} = {}", result.name, to_text(result.value));
    auto words = fmt::format("{} = {}", result.name, with_unit(fmt::format("{:.10g}", *number), result.unit));
    if (result.min && *number < *result.min) words += fmt::format(", below {:.10g}", *result.min);
    if (result.max && *number > *result.max) words += fmt::format(", above {:.10g}", *result.max);
    return words;
}

FailuresOfRuns failures_of_runs(Results& results, RunFilter filter, const std::vector<RunRow>& runs) {
    FailuresOfRuns failures;
    if (std::ranges::all_of(runs, [](const RunRow& run) { return run.verdict == Verdict::pass; }))
        return failures;
    filter.since = std::ranges::min(runs, {}, &RunRow::started).started;
    results.for_each_run(filter, Attempts::all, {},
                         [&](const RunRow& run, const std::vector<ResultRow>& measured) {
                             // A run that passed may have been found out of tolerance and adjusted, which is
                             // no failure.
                             if (run.verdict == Verdict::pass) return;
                             for (const auto& result : measured) {
                                 if (result.verdict == Verdict::fail)
                                     failures[run.id].push_back(failure_in_words(result));
                             }
                         });
    return failures;
}

std::string reason_of_run(const RunRow& run, std::vector<std::string> failures) {
    if (failures.size() > most_failures_named) {
        const auto more = failures.size() - most_failures_named;
        failures.resize(most_failures_named);
        failures.push_back(fmt::format("and {} more", more));
    }
    if (!run.message.empty()) failures.push_back(run.message);
    return join(failures, "; ");
}

/// The ids of the unit's runs that found it out of tolerance, which a PASS after an adjustment would hide.
std::set<std::string> runs_that_found_it_out(Results& results, const RunFilter& filter) {
    constexpr const char* select_with_condition = R"(
        SELECT id FROM summary_runs WHERE serial = $1 AND simulated = $2 AND has_condition = 1)";
    std::set<std::string> ids;
    results.source().query(select_with_condition,
                           {filter.serial, std::int64_t{filter.simulated.value_or(false)}},
                           [&](const SqlCells& row) { ids.insert(row.text(0)); });
    std::erase_if(ids, [&](const std::string& id) {
        const auto condition = results.load(id).header.condition;
        return !condition || condition->as_found != Conformity::out;
    });
    return ids;
}

/// By the latest attempt at each procedure, whatever the page's filters: they must not hide a later failure.
void add_standing(PageContent& page, Results& results, const RunFilter& chosen,
                  const std::set<std::string>& found_out) {
    auto& standing = page.study.json()["standing"] = Json::array();
    report::Tiles tiles;
    std::set<std::pair<std::string, std::string>> seen;
    auto runs = results.runs({.serial = chosen.serial, .simulated = chosen.simulated});
    // A store lists its runs in the order in which it got them, which need not be that of their starts.
    std::ranges::stable_sort(runs, std::greater(), &RunRow::attempt);
    for (const auto& run : runs) {
        if (run.attempt == 0 || !seen.emplace(run.procedure, run.unit.part).second) continue;
        // An attempt that was cut short counts only because the unit had failed by then.
        const auto verdict = run.verdict == Verdict::pass ? Verdict::pass : Verdict::fail;
        standing.push_back({{"procedure", run.procedure},
                            {"part", run.unit.part},
                            {"verdict", to_string(verdict)},
                            {"found_out_of_tolerance", found_out.contains(run.id)},
                            {"attempt", run.attempt},
                            {"run", run.id},
                            {"started", run.started}});
        const auto started = started_field(run);
        tiles.tiles.push_back(
            {run.unit.part.empty() ? run.procedure : run.procedure + ", " + run.unit.part,
             {.text = report::verdict_word(verdict),
              .verdict = verdict,
              .detail = fmt::format("at attempt {}, on {} UTC{}", run.attempt, started.text,
                                    found_out.contains(run.id) ? "; found out of tolerance" : ""),
              .link = started.link}});
    }
    page.study.add(report::Heading{"How it stands"});
    if (tiles.tiles.empty()) {
        page.study.add(report::Paragraph{"No run has passed or failed this unit."});
    } else {
        page.study.add(tiles);
    }
}

void add_runs_of_unit(PageContent& page, const std::vector<RunRow>& runs, FailuresOfRuns failures,
                      const std::set<std::string>& found_out) {
    report::Grid grid{{{"Started (UTC)"},
                       {"Verdict"},
                       {"Attempt", true},
                       {"Failed on"},
                       {"Procedure"},
                       {"Lot"},
                       {"Station"},
                       {"Operator"}}};
    for (const auto& run : runs) {
        auto json = run_row_json(run);
        json["failed_on"] = failures[run.id];
        json["found_out_of_tolerance"] = found_out.contains(run.id);
        page.study.json()["runs"].push_back(json);
        auto verdict = verdict_field(run);
        if (found_out.contains(run.id))
            verdict.detail += verdict.detail.empty() ? "found out of tolerance" : "; found out of tolerance";
        grid.rows.push_back(
            {{started_field(run),
              verdict,
              {.text = run.attempt > 0 ? std::to_string(run.attempt) : ""},
              {.text = reason_of_run(run, failures[run.id])},
              {.text = run.procedure, .detail = run.version.empty() ? "" : "version " + run.version},
              {.text = run.unit.lot},
              {.text = place_of_run(run)},
              {.text = run.operator_name}}});
    }
    page.study.add(report::Heading{"Its runs"});
    page.study.add(grid);
}

void add_drift_of_unit(PageContent& page, Results& results, RunFilter filter) {
    filter.with_debugging = false;
    page.study.add(report::Heading{"Drift"});
    try {
        const auto drift = drift_study(results, filter, "");
        page.study.json()["drift"] = drift.json().value("measurements", Json::array());
        const auto has_trend = [](const Json& each) {
            const auto& drift_per_year = each.at("drift_per_year");
            return drift_per_year.is_number() && std::isfinite(drift_per_year.get<double>());
        };
        if (std::ranges::any_of(page.study.json()["drift"], has_trend)) {
            page.add_blocks_of(drift);
        } else {
            page.study.add(report::Paragraph{"A drift needs runs that are at least a day apart."});
        }
    } catch (const Error& error) {
        if (error.cause() != Cause::input) throw;
        page.study.add(
            report::Paragraph{"None of these runs passed or failed with a number that has limits."});
    }
}

}  // namespace

PageContent unit_page(const Visit& visit) {
    const auto chosen = choose_runs(visit, UsualPeriod::all);
    const auto& filter = chosen.scope.filter;
    PageContent page("Unit " + filter.serial, chosen);
    page.study.json().update(
        {{"standing", Json::array()}, {"runs", Json::array()}, {"drift", Json::array()}});

    auto newest = filter;
    newest.limit = most_runs_of_a_unit + 1;
    auto runs = visit.results.runs(newest);
    if (runs.empty()) {
        page.add_nothing_found(visit, chosen);
        return page;
    }
    const bool has_more = std::ssize(runs) > most_runs_of_a_unit;
    page.study.json()["more"] = has_more;
    if (has_more) runs.pop_back();

    const auto found_out = runs_that_found_it_out(visit.results, filter);
    add_standing(page, visit.results, filter, found_out);
    add_runs_of_unit(page, runs, failures_of_runs(visit.results, filter, runs), found_out);
    if (has_more) {
        page.study.add(
            report::List{{{.text = fmt::format("These are its latest {} runs. See all of them", runs.size()),
                           .link = page_link("runs", filter)}}});
    }
    add_drift_of_unit(page, visit.results, filter);
    return page;
}

}  // namespace calstation::web
