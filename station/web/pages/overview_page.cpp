// The first page: the line today, and where to look in its last week. Each question is bounded by time.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "station/core/text.hpp"
#include "station/core/utc.hpp"
#include "station/quality/yield_counts.hpp"
#include "station/web/pages/local_day.hpp"
#include "station/web/pages/page_content.hpp"

namespace calstation::web {
namespace {

constexpr std::size_t rows_on_the_wall = 5;
constexpr long days_until_due_on_the_wall = 30;

/// The day that the page shows: today, or else the latest that has runs.
struct ShownDay {
    double midnight = 0;
    bool is_today = true;
    RunFilter filter;  ///< of its runs

    std::string in_words() const { return is_today ? "today" : "that day"; }
};

RunFilter of_local_days(RunFilter filter, double last_midnight, int days) {
    filter.since = stored_time(local_midnight(last_midnight, 1 - days));
    filter.until = stored_time(local_midnight(last_midnight, 1) - 0.001);
    return filter;
}

std::optional<ShownDay> day_to_show(const Visit& visit, const RunFilter& filter) {
    const double today = local_midnight(visit.now);
    // A station whose clock is ahead must not move the page away from today.
    auto up_to_today = filter;
    up_to_today.until = of_local_days(filter, today, 1).until;
    auto latest = latest_run_of(visit.results, up_to_today);
    if (!latest) latest = latest_run_of(visit.results, filter);
    if (!latest) return std::nullopt;
    const double midnight = local_midnight(utc_seconds(latest->started));
    return ShownDay{midnight, std::abs(midnight - today) < 1, of_local_days(filter, midnight, 1)};
}

std::string yield_on_the_wall(std::size_t passed, std::size_t units) {
    return units == 0 ? "–" : share_in_percent(share_of(passed, units));
}

void add_tiles_of_day(PageContent& page, Results& results, const ShownDay& day) {
    const auto rows = results.yields(day.filter);
    const auto counts = rows.empty() ? YieldCounts{} : rows.front();
    auto& json = page.study.json()["day"] = {{"date", local_time(day.midnight).substr(0, 10)},
                                             {"is_today", day.is_today},
                                             {"since", day.filter.since},
                                             {"until", day.filter.until}};
    json.update(yield_json(counts));

    const auto unjudged =
        counts.not_judged == 0 ? "" : fmt::format(", {} with no verdict", counts.not_judged);
    page.study.add(report::Tiles{
        {{"Units",
          {.text = std::to_string(counts.units),
           .detail = counted(counts.runs, "run") + unjudged,
           .link = page_link("runs", day.filter)}},
         {"First-pass yield",
          {.text = yield_on_the_wall(counts.passed_first, counts.units),
           .detail = counts.units == 0
                         ? "no unit was new"
                         : "95 % interval: " + interval_in_percent(counts.passed_first, counts.units),
           .link = page_link("yield", day.filter)}},
         {"Final yield",
          {.text = yield_on_the_wall(counts.passed_last, counts.units),
           .detail = fmt::format("{} failed the latest attempt",
                                 counted(counts.units - counts.passed_last, "unit")),
           .link = page_link("yield", day.filter)}},
         {"Failed at first",
          {.text = std::to_string(counts.units - counts.passed_first),
           .detail = "of " + counted(counts.units, "unit")}}}});
    page.end_section(Area::tiles);
}

void add_stations_of_day(PageContent& page, const Visit& visit, const ShownDay& day, const RunFilter& week) {
    const auto of_day = visit.results.yields(day.filter, {RunField::station});
    auto& json = page.study.json()["stations"] = Json::array();
    report::Grid grid{{{"Station"}, {"Last run"}, {"Units", true}, {"First pass", true}}};
    // Over the week, so that a station which has fallen silent stays on the page.
    for (const auto& station : visit.results.yields(week, {RunField::station})) {
        const auto& name = station.keys.front();
        const auto found = std::ranges::find(of_day, station.keys, &YieldCounts::keys);
        const auto counts = found == of_day.end() ? YieldCounts{} : *found;
        json.push_back({{"station", name}, {"last_started", station.last_started}});
        json.back().update(yield_json(counts));
        grid.rows.push_back({{{.text = name.empty() ? "(no name)" : name,
                               .link = page_link("yield", narrowed(week, RunField::station, name))},
                              {.text = time_ago(visit.now - utc_seconds(station.last_started)),
                               .link = page_link("runs", narrowed(week, RunField::station, name))},
                              {.text = std::to_string(counts.units)},
                              {.text = yield_on_the_wall(counts.passed_first, counts.units)}}});
    }
    page.study.add(report::Heading{"Stations " + day.in_words()});
    page.study.add(grid);
    page.end_section(Area::stations);
}

void add_failures_of_day(PageContent& page, Results& results, const ShownDay& day) {
    const auto failures = results.failures(day.filter, Attempts::first);
    auto& json = page.study.json()["failures"] = Json::array();
    const FailureLinks links(results, failures);
    report::Grid grid{{{"Failed at first on"}, {"Units", true}}};
    for (const auto& each : failures) {
        json.push_back(
            {{"procedure", each.procedure}, {"step", each.step}, {"name", each.name}, {"units", each.runs}});
        if (grid.rows.size() == rows_on_the_wall) continue;
        const bool has_namesake = std::ranges::count(failures, each.name, &FailureCount::name) > 1;
        grid.rows.push_back({{{.text = each.name.empty() ? each.step : each.name,
                               .detail = has_namesake ? each.procedure + ": " + each.step : "",
                               .link = links.has_study(each) ? links.link(each, {day.filter}) : ""},
                              {.text = std::to_string(each.runs)}}});
    }
    if (failures.size() > rows_on_the_wall) {
        grid.rows.push_back({{{.text = fmt::format("and {} more", failures.size() - rows_on_the_wall),
                               .link = page_link("yield", day.filter)},
                              {}}});
    }
    grid.rows.push_back(
        {{{.text = "All failed runs, with retests", .link = link_to_failed_runs({day.filter})}, {}}});
    page.study.add(report::Heading{"Failures " + day.in_words()});
    if (failures.empty()) {
        page.study.add(report::Paragraph{"No unit failed its first attempt."});
    } else {
        page.study.add(grid);
    }
    page.end_section(Area::failures);
}

void add_due_soon(PageContent& page, const Visit& visit, const ChosenRuns& chosen) {
    page.study.add(report::Heading{fmt::format("Due within {} days", days_until_due_on_the_wall)});
    auto& json = page.study.json()["due"];
    try {
        json = what_is_due(visit, chosen, days_until_due_on_the_wall, rows_on_the_wall).json();
    } catch (const PageRefusal& refusal) {
        // A slip in the register must not take the yield off the wall.
        json["error"] = refusal.reason;
        page.study.add(report::Notice{refusal.reason});
        return;
    }
    const auto all = visit.query.moved_to("due");
    if (json.contains("warning")) page.study.add(report::Paragraph{json["warning"].get<std::string>()});
    report::Grid grid{{{"Item"}, {"Due"}}};
    for (const auto& item : json.at("items")) {
        const std::string state = item.at("state");
        report::Field date{.text = item.at("due")};
        if (state != "valid") date = {.text = state, .verdict = Verdict::fail};
        grid.rows.push_back({{{.text = item.at("item"), .link = all}, date}});
    }
    if (json.value("more", false)) grid.rows.push_back({{{.text = "and more", .link = all}, {}}});
    if (grid.rows.empty()) {
        page.study.add(report::Paragraph{"Nothing is due."});
    } else {
        page.study.add(grid);
    }
}

void add_findings_of_week(PageContent& page, Results& results, const StudyScope& week,
                          const std::string& days) {
    Study findings("");
    add_findings(findings, results, week);
    page.study.json()["week"].update(findings.json());
    for (auto& block : findings.document.blocks) {
        if (auto* heading = std::get_if<report::Heading>(&block)) heading->text += " of " + days;
        page.study.add(std::move(block));
    }
    page.end_section(Area::findings);
}

/// Each chart gets half of a wide screen, and its table is folded away below it.
void add_charts_of_week(PageContent& page, Results& results, const StudyScope& week,
                        const std::string& days) {
    Study charts("");
    add_yield_over_time(charts, results, week);
    for (const auto field : {RunField::lot, RunField::socket})
        add_yields_side_by_side(charts, results, week, field);
    page.study.json()["week"].update(charts.json());
    if (charts.document.blocks.empty()) return;
    page.study.add(report::Heading{"Yields of " + days});
    page.end_section();
    for (auto& block : charts.document.blocks) {
        if (auto* heading = std::get_if<report::Heading>(&block)) {
            page.end_section(Area::half);
            heading->level = 2;
        } else if (const auto* grid = std::get_if<report::Grid>(&block)) {
            block = report::Folded{"As a table, with links", *grid};
        }
        page.study.add(std::move(block));
    }
    page.end_section(Area::half);
}

}  // namespace

PageContent overview_page(const Visit& visit) {
    auto chosen = choose_runs(visit, UsualPeriod::all);
    const auto day = day_to_show(visit, chosen.scope.filter);
    PageContent page(day && !day->is_today ? "No run today" : "The line today", chosen);
    auto& subtitle = page.study.document.subtitle;
    subtitle =
        fmt::format("{}, since midnight on the server ({}).", local_date(visit.now), local_zone(visit.now));
    if (!day) {
        page.study.json().update({{"day", nullptr}, {"stations", Json::array()}});
        page.add_nothing_found(visit, chosen);
        add_due_soon(page, visit, chosen);
        return page;
    }
    if (!day->is_today) {
        subtitle =
            fmt::format("This is {}, the latest day with runs. A day begins at midnight on the server ({}).",
                        local_date(day->midnight), local_zone(day->midnight));
    }

    const StudyScope week{.filter = of_local_days(chosen.scope.filter, day->midnight, 7)};
    const std::string days = day->is_today ? "the last 7 days" : "the 7 days up to then";
    add_tiles_of_day(page, visit.results, *day);
    page.study.json()["week"] = {{"since", week.filter.since}, {"until", week.filter.until}};
    add_findings_of_week(page, visit.results, week, days);
    add_failures_of_day(page, visit.results, *day);
    add_stations_of_day(page, visit, *day, week.filter);
    add_due_soon(page, visit, chosen);
    page.end_section(Area::due);
    add_charts_of_week(page, visit.results, week, days);
    return page;
}

}  // namespace calstation::web
