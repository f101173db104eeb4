// Gathers the values of one measurement, for a control chart or a gauge study.

#include <algorithm>
#include <span>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/quality/measurement_reading.hpp"
#include "station/quality/studies.hpp"

namespace calstation {

Observations observations_of(Results& results, const RunFilter& filter, const std::string& name,
                             const std::string& step, bool has_own_limits) {
    const MeasurementQuestion question{.choice = {name, step}, .has_own_limits = has_own_limits};
    auto groups = group_measurement(results.summaries(filter, Attempts::all, question.choice), {}, question);
    std::erase_if(groups, [](const MeasurementGroup& group) { return group.summary.count == 0; });
    if (groups.empty()) refuse_absent_measurement(results, filter, question.choice);
    if (groups.size() > 1) {
        std::vector<std::string> titles;
        for (const auto& group : std::span(groups).first(std::min<std::size_t>(groups.size(), 5)))
            titles.push_back(group.title);
        fail(
            Cause::input,
            "a gauge study needs one step, part, unit and set of limits, and '{}' has {} ({}{}); choose with "
            "--procedure, --step, --part or --since, or replace the limits with --min and --max",
            name, groups.size(), join(titles, "; "), groups.size() > titles.size() ? "; …" : "");
    }
    const auto& latest = groups[0].populations.back();
    Observations seen{name, latest.unit, latest.min, latest.max};
    for (const auto& each : values_in_order(results, filter, Attempts::all, groups[0].populations,
                                            {RunField::serial, RunField::operator_name})) {
        seen.values.push_back(each.value);
        seen.parts.push_back(each.keys.at(0));
        seen.appraisers.push_back(each.keys.at(1));
    }
    return seen;
}

Subgroups in_groups_of(const std::vector<double>& values, std::size_t size) {
    Subgroups groups;
    for (auto first = values.begin(); values.end() - first >= static_cast<long>(size);
         first += static_cast<long>(size))
        groups.emplace_back(first, first + static_cast<long>(size));
    return groups;
}

}  // namespace calstation
