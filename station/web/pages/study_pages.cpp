// The pages that are studies: the yield, all measurements, one of them, and what is due.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/app/laboratory_register.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/quality/studies.hpp"
#include "station/quality/yield_counts.hpp"
#include "station/web/pages/page_content.hpp"

namespace calstation::web {
namespace {

constexpr std::size_t most_values_on_a_page = 5000;
constexpr long usual_days_until_due = 30;

/// If there are none, the page says so.
bool has_runs_to_study(PageContent& page, const Visit& visit, const ChosenRuns& chosen) {
    if (latest_run_of(visit.results, chosen.scope.filter)) return true;
    page.add_nothing_found(visit, chosen);
    return false;
}

/// Those that the address groups by come first. Procedures, parts and periods are never compared.
std::vector<RunField> fields_compared_on_page(const StudyScope& scope) {
    auto fields = fields_to_group_by(scope.by, {RunField::lot, RunField::station, RunField::socket});
    std::erase_if(fields, [](RunField field) {
        return is_period(field) || field == RunField::procedure || field == RunField::part;
    });
    return fields;
}

/// Puts Cpk and Failed right after each row's name, where a phone shows them without scrolling.
void bring_cpk_forward(report::Blocks& blocks) {
    for (auto& block : blocks) {
        auto* grid = std::get_if<report::Grid>(&block);
        if (grid == nullptr) continue;
        const auto place_of = [&](const std::string& title) {
            return std::ranges::find_if(grid->columns,
                                        [&](const auto& each) { return each.title == title; }) -
                   grid->columns.begin();
        };
        if (std::max(place_of("Cpk"), place_of("Failed")) == std::ssize(grid->columns)) continue;
        // The interval is that of the Cpk, and stays beside it.
        for (const auto* title : {"95 % interval", "Cpk", "Failed"}) {
            const auto place = place_of(title);
            const auto move_forward = [place](auto& cells) {
                if (place > 0 && place < std::ssize(cells))
                    std::rotate(cells.begin() + 1, cells.begin() + place, cells.begin() + place + 1);
            };
            move_forward(grid->columns);
            for (auto& row : grid->rows) move_forward(row.fields);
        }
    }
}

std::vector<RegisteredStandard> served_standards(const SiteSettings& settings) {
    try {
        return find_register(settings.standards, settings.config).standards();
    } catch (const Error& error) {
        throw PageRefusal{500, fmt::format("The register of standards cannot be read: {}", error.what())};
    }
}

}  // namespace

PageContent yield_page(const Visit& visit) {
    const auto chosen = choose_runs(visit, UsualPeriod::latest_month);
    const auto& scope = chosen.scope;
    PageContent page("Yield", chosen);
    if (!has_runs_to_study(page, visit, chosen)) return page;
    page.links.push_back({"All failed runs, with retests", link_to_failed_runs(scope)});
    add_yield(page.study, visit.results, scope);
    add_findings(page.study, visit.results, scope);
    add_failures(page.study, visit.results, scope);
    add_yield_over_time(page.study, visit.results, scope);
    for (const auto field : fields_compared_on_page(scope))
        add_yields_side_by_side(page.study, visit.results, scope, field);
    add_slowest_steps(page.study, visit.results, scope);
    return page;
}

PageContent measurements_page(const Visit& visit) {
    const auto chosen = choose_runs(visit, UsualPeriod::latest_month);
    PageContent page("Measurements", chosen);
    if (has_runs_to_study(page, visit, chosen))
        add_measurement_table(page.study, visit.results, chosen.scope);
    bring_cpk_forward(page.study.document.blocks);
    return page;
}

PageContent measurement_page(const Visit& visit) {
    const auto& query = visit.query;
    const auto chosen = choose_runs(visit, UsualPeriod::latest_month);
    PageContent page(query.text("name"), chosen);
    if (!has_runs_to_study(page, visit, chosen)) return page;

    MeasurementQuestion question{.choice = {.name = query.text("name"), .step = query.text("step")},
                                 .subgroup = static_cast<std::size_t>(query.whole("subgroup").value_or(1)),
                                 .has_own_limits = query.has("min") || query.has("max"),
                                 .min = query.number("min"),
                                 .max = query.number("max"),
                                 .most_values = most_values_on_a_page};
    if (const auto baseline = query.whole("baseline"))
        question.baseline = static_cast<std::size_t>(*baseline);
    try {
        add_measurement_study(page.study, visit.results, chosen.scope, question);
        bring_cpk_forward(page.study.document.blocks);
    } catch (const Error& error) {
        if (error.cause() != Cause::input) throw;
        page.study.json()["message"] = error.what();
        page.study.add(report::Heading{"There is nothing to study"});
        page.study.add(report::Paragraph{error.what()});
        page.study.add(report::List{
            {{.text = "See which measurements these runs have", .link = query.moved_to("measurements")}}});
    }
    return page;
}

Study what_is_due(const Visit& visit, const ChosenRuns& chosen, long days, std::optional<std::size_t> most) {
    return due_study(visit.results, {.simulated = chosen.is_simulated()}, days,
                     served_standards(visit.settings), most);
}

PageContent due_page(const Visit& visit) {
    constexpr std::size_t most_on_the_page = 1000;
    const auto chosen = choose_runs(visit, UsualPeriod::all);
    const auto days = visit.query.whole("within").value_or(usual_days_until_due);
    PageContent page("Calibrations that are due", chosen);
    page.study.document.subtitle =
        fmt::format("Overdue, or due within {}.", counted(static_cast<std::size_t>(days), "day"));
    for (const auto* within : {"7", "30", "90", "365"})
        page.links.push_back({fmt::format("{} days", within), visit.query.changed({{"within", within}})});

    const auto due =
        what_is_due(visit, chosen, days, visit.is_for_data ? std::nullopt : std::optional(most_on_the_page));
    page.study.json()["within"] = days;
    page.study.json().update(due.json());
    page.add_blocks_of(due);
    return page;
}

}  // namespace calstation::web
