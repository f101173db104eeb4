// The list of runs, with its search.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/query/sql_source.hpp"
#include "station/web/pages/page_content.hpp"
#include "station/web/pages/run_cells.hpp"

namespace calstation::web {
namespace {

constexpr std::size_t runs_on_a_page = 50;

std::vector<RunRow> listed_runs(const Visit& visit, const RunFilter& filter) {
    const auto before = visit.query.text("before");
    try {
        return visit.results.runs(filter, {visit.query.text("q"), before});
    } catch (const Error& error) {
        if (error.cause() != Cause::input || before.empty()) throw;
        throw PageRefusal{400,
                          fmt::format("The parameter 'before' takes the id of a run, not '{}'.", before)};
    }
}

/// The names of what each run failed on, by its id.
using FailureNames = std::map<std::string, std::vector<std::string>>;

FailureNames failure_names_of(Results& results, const std::vector<RunRow>& runs) {
    constexpr const char* select_failures = R"(
        SELECT r.id, f.step, f.name FROM summary_runs AS r
        CROSS JOIN summary_failures AS f
        WHERE r.id IN ({}) AND f.time = r.time AND f.run = r.run ORDER BY f.place)";
    std::vector<SqlParameter> ids;
    std::vector<std::string> places;
    for (const auto& run : runs) {
        if (run.verdict == Verdict::pass) continue;
        ids.emplace_back(run.id);
        places.push_back(fmt::format("${}", ids.size()));
    }
    FailureNames names;
    if (ids.empty()) return names;
    results.source().query(fmt::format(select_failures, join(places)), ids, [&](const SqlCells& row) {
        names[row.text(0)].push_back(row.text(2).empty() ? row.text(1) : row.text(2));
    });
    return names;
}

std::string first_failure_and_count(const std::vector<std::string>& names) {
    if (names.size() < 2) return join(names);
    return fmt::format("{} and {} more", names.front(), names.size() - 1);
}

/// The verdict and the unit come first, which a phone shows without scrolling.
report::Grid grid_of_listed_runs(const std::vector<RunRow>& runs, FailureNames failures,
                                 const PageQuery& query) {
    report::Grid grid{{{"Started (UTC)"},
                       {"Verdict"},
                       {"Unit"},
                       {"Failed on"},
                       {"Attempt", true},
                       {"Procedure"},
                       {"Part"},
                       {"Lot"},
                       {"Station"},
                       {"Operator"}}};
    const auto narrowing = [&](const std::string& name, const std::string& text) {
        return report::Field{.text = text, .link = query.changed({{name, text}})};
    };
    for (const auto& run : runs) {
        grid.rows.push_back({{started_field(run),
                              verdict_field(run),
                              {.text = run.serial, .link = unit_link(run.serial, run.simulated)},
                              {.text = first_failure_and_count(failures[run.id])},
                              {.text = run.attempt > 0 ? std::to_string(run.attempt) : ""},
                              {.text = run.procedure},
                              {.text = run.unit.part},
                              narrowing("lot", run.unit.lot),
                              {.text = place_of_run(run),
                               .link = query.changed({{"station", run.station}, {"socket", run.socket}})},
                              {.text = run.operator_name}}});
    }
    return grid;
}

/// Whoever scans a serial number wants that unit, and whoever names a lot its yield.
void add_links_for_search(PageContent& page, const PageQuery& query, const std::vector<RunRow>& runs) {
    const auto sought = lower(query.text("q"));
    if (sought.empty()) return;
    const auto unit =
        std::ranges::find_if(runs, [&](const RunRow& run) { return lower(run.serial) == sought; });
    if (unit != runs.end())
        page.links.push_back(
            {"History of the unit " + unit->serial, unit_link(unit->serial, unit->simulated)});
    const auto lot =
        std::ranges::find_if(runs, [&](const RunRow& run) { return lower(run.unit.lot) == sought; });
    if (lot != runs.end())
        page.links.push_back(
            {"Yield of the lot " + lot->unit.lot, query.moved_to("yield", {{"lot", lot->unit.lot}})});
}

}  // namespace

PageContent runs_page(const Visit& visit) {
    const auto& query = visit.query;
    const auto chosen = choose_runs(visit, UsualPeriod::all);
    PageContent page(query.has("q") ? fmt::format("Runs that match “{}”", query.text("q")) : "Runs", chosen);

    auto filter = chosen.scope.filter;
    filter.limit = runs_on_a_page + 1;  // one more tells whether there is another page
    auto runs = listed_runs(visit, filter);
    if (query.has("before")) page.paging.push_back({"← Newest runs", query.changed({})});
    if (runs.empty()) {
        page.add_nothing_found(visit, chosen);
        return page;
    }
    if (runs.size() > runs_on_a_page) {
        runs.pop_back();
        page.paging.push_back({"Older runs →", query.changed({{"before", runs.back().id}})});
    }
    page.study.document.subtitle += page.paging.empty()
                                        ? fmt::format(" {}, the newest first.", counted(runs.size(), "run"))
                                        : fmt::format(" The newest first, {} on a page.", runs_on_a_page);
    add_links_for_search(page, query, runs);
    page.study.add(grid_of_listed_runs(runs, failure_names_of(visit.results, runs), query));
    if (!query.has("q")) {
        page.downloads = {{"CSV of all their measurements", query.moved_to("export.csv")},
                          {"CSV of each unit's first attempt",
                           query.moved_to("export.csv", {{"layout", "wide"}, {"attempts", "first"}})},
                          {"CSV of each unit's latest attempt",
                           query.moved_to("export.csv", {{"layout", "wide"}, {"attempts", "last"}})}};
    }
    return page;
}

}  // namespace calstation::web
