// The table of all measurements, the worst Cpk first, which says where to look.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <tuple>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/measurement_groups.hpp"
#include "station/quality/page_links.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_measurement_rows = 100;
/// Or limits that a procedure computes would fill the table with one measurement.
constexpr std::size_t most_limits_of_a_measurement = 4;

/// One row of the table.
struct RankedMeasurement {
    const MeasurementGroup* group = nullptr;
    CapabilityStudy figures;
    bool has_old_limits = false;  ///< so old that only the JSON has it

    /// Those without a Cpk follow, by their share of failures.
    std::pair<double, double> rank() const {
        const auto& summary = group->summary;
        const auto all = std::max<std::size_t>(1, summary.count + summary.not_numbers);
        return {figures.capability.cpk ? figures.capability.cpk->value : INFINITY,
                -static_cast<double>(summary.failed) / static_cast<double>(all)};
    }
};

std::vector<RankedMeasurement> rank_measurements(const std::vector<MeasurementGroup>& groups) {
    std::vector<RankedMeasurement> rows;
    rows.reserve(groups.size());
    std::map<std::tuple<std::string, std::string, std::string, std::string, std::vector<std::string>>,
             std::size_t>
        seen;
    for (const auto& group : groups) {
        const auto& each = group.summary.population;
        const auto newer = seen[{each.procedure, each.step, each.name, each.part, group.summary.keys}]++;
        rows.push_back(
            {&group, capability_from_summary(group.summary), newer >= most_limits_of_a_measurement});
    }
    std::ranges::stable_sort(rows, {}, &RankedMeasurement::rank);
    return rows;
}

std::vector<std::string> notes_on_measurement(const RankedMeasurement& row) {
    const auto& summary = row.group->summary;
    const auto& sample = row.figures.sample;
    std::vector<std::string> notes;
    if (!row.figures.min && !row.figures.max)
        notes.emplace_back(summary.population.equals ? "exact limit" : "no limits");
    if (has_few_values(sample)) notes.emplace_back("few data");
    if (sample.count > 1 && sample.within == 0) notes.emplace_back("no scatter");
    const auto& capability = row.figures.capability;
    if (row.group->standing != MeasurementGroup::Standing::superseded) {
        if (is_not_capable(capability.cpk)) {
            notes.emplace_back("Cpk under 1.33");
        } else if (is_not_capable(capability.ppk)) {
            notes.emplace_back("Ppk under 1.33");
        }
    }
    if (capability.cpk && wanders(sample)) {
        notes.emplace_back("not steady");
    } else if (capability.cpk && wanders(sample, 0.03)) {
        notes.emplace_back("may not be steady");
    }
    if (summary.not_numbers > 0) notes.push_back(fmt::format("{} with no number", summary.not_numbers));
    return notes;
}

std::string link_to_measurement(const StudyScope& scope, Attempts attempts, const ValueSummary& summary) {
    return page_link("measurement", filter_of_group(scope, summary),
                     {{"name", summary.population.name},
                      {"step", summary.population.step},
                      {"attempts", std::string(to_string(attempts))}});
}

report::Row ranked_measurement_row(const RankedMeasurement& ranked, const StudyScope& scope,
                                   Attempts attempts) {
    const auto& group = *ranked.group;
    const auto& figures = ranked.figures;
    const auto& cpk = figures.capability.cpk;
    auto row = row_of(
        {figures.name, group.label, with_standing(population_limits_text(group.summary.population), group),
         std::to_string(figures.count), std::to_string(group.summary.failed),
         figures.count > 0 && !group.summary.population.equals
             ? with_unit(rounded_to_scatter(figures.sample.mean, figures.sample.overall), figures.unit)
             : "",
         index_text(cpk), index_interval_text(cpk), index_text(figures.capability.ppk),
         join(notes_on_measurement(ranked))});
    row.fields[0].link = link_to_measurement(scope, attempts, group.summary);

    const bool is_in_use = group.standing != MeasurementGroup::Standing::superseded;
    row.fields[6].stands_out = is_in_use && is_not_capable(cpk);
    row.fields[8].stands_out = is_in_use && is_not_capable(figures.capability.ppk);
    if (group.label.empty()) row.fields.erase(row.fields.begin() + 1);
    return row;
}

}  // namespace

void add_measurement_table(Study& study, Results& results, const StudyScope& scope) {
    const auto chosen = count_attempts(results, scope, {});
    const auto groups = group_measurement(chosen.summaries, scope.by, {});
    report::Grid grid{{{"Name"},
                       {"Of"},
                       {"Limits"},
                       {"n", true},
                       {"Failed", true},
                       {"Mean", true},
                       {"Cpk", true},
                       {"95 % interval", true},
                       {"Ppk", true},
                       {"Note"}}};
    Json listed = Json::array();
    for (const auto& row : rank_measurements(groups)) {
        auto json = measurement_group_json(*row.group, scope.by);
        json.update(capability_json(row.figures));
        json["notes"] = notes_on_measurement(row);
        listed.push_back(std::move(json));
        if (!row.has_old_limits && grid.rows.size() < most_measurement_rows)
            grid.rows.push_back(ranked_measurement_row(row, scope, chosen.attempts));
    }
    study.json()["measurements"] = std::move(listed);
    study.json()["counted"]["attempts"] = to_string(chosen.attempts);

    study.add(report::Heading{"Measurements, the worst Cpk first"});
    if (groups.empty()) {
        study.add(report::Paragraph{"These runs measured no numbers."});
        return;
    }
    if (groups[0].label.empty()) grid.columns.erase(grid.columns.begin() + 1);
    auto text = chosen.sentence +
                " Each part and each set of limits has its own row. A Cpk or Ppk under 1.33 is noted, "
                "unless its limits are superseded. Steadiness is judged here only by how far Ppk lies under "
                "Cpk, so a row "
                "with no note may still be out of control, or have a socket that drifts: the measurement's "
                "own study tells.";
    if (grid.rows.size() < groups.size())
        text += fmt::format(
            " Of {} rows, {} are shown: the worst, and of each measurement only its latest {} sets of "
            "limits. The JSON has them all.",
            groups.size(), grid.rows.size(), most_limits_of_a_measurement);
    study.add(std::move(grid));
    study.add(report::Paragraph{text});
}

}  // namespace calstation
