// A measurement with an exact limit, such as a status code, has counts in place of a distribution.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "station/core/units.hpp"
#include "station/quality/formatting.hpp"
#include "station/quality/measurement_groups.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_wrong_value_rows = 20;

/// The totals are of all values, even where only the latest were read.
report::Grid counts_of_exact_values(const MeasurementGroup& group) {
    const auto& summary = group.summary;
    std::map<double, std::size_t> counts;
    for (const auto& each : group.values) {
        if (each.has_failed) ++counts[each.value];
    }
    std::vector<std::pair<double, std::size_t>> wrong(counts.begin(), counts.end());
    std::ranges::stable_sort(wrong, std::greater(), &std::pair<double, std::size_t>::second);
    wrong.resize(std::min(wrong.size(), most_wrong_value_rows));

    report::Grid grid{{{"Value"}, {"Result"}, {"Times", true}}};
    const auto add = [&](const std::string& value, const char* result, std::size_t count) {
        if (count > 0) grid.rows.push_back(row_of({value, result, std::to_string(count)}));
    };
    const auto text = [&](double value) {
        return with_unit(format_number(value, 15), summary.population.unit);
    };
    auto unlisted = summary.failed - std::min(summary.failed, summary.not_numbers);
    add(text(summary.population.equals.value_or(0)), "passed", summary.count - unlisted);
    for (const auto& [value, count] : wrong) {
        add(text(value), "failed", count);
        unlisted -= std::min(unlisted, count);
    }
    add(group.values.size() < summary.count
            ? fmt::format("wrong values before the latest {} runs, or rare ones", group.values.size())
            : "other values",
        "failed", unlisted);
    add("no number", "failed", summary.not_numbers);
    return grid;
}

report::Chart exact_failures_over_time(const MeasurementGroup& group, RunField period) {
    std::map<std::string, MeasurementCell> periods;
    for (const auto& cell : group.cells) periods[cell.period].add(cell);
    report::SeriesChart::Series failures{"", report::SeriesChart::Series::Style::points};
    for (const auto& [name, cell] : periods) {
        failures.x.push_back(cell.middle_time());
        failures.y.push_back(static_cast<double>(cell.failed));
    }
    const report::SeriesChart::Panel panel{"Failures", {failures}};
    return {"Failures over time", report::SeriesChart{"Time (UTC)", report::SeriesChart::Axis::time, {panel}},
            fmt::format("The number of wrong values in each {} that had runs.", described(period).name)};
}

}  // namespace

void add_exact_counts(Study& study, const MeasurementGroup& group, RunField period) {
    study.add(counts_of_exact_values(group));
    if (group.summary.failed > group.summary.not_numbers) study.add(exact_failures_over_time(group, period));
}

}  // namespace calstation
