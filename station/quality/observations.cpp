// Gathers the values of one measurement, for a control chart or a gauge study.

#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/quality/studies.hpp"

namespace calstation {

Observations observations_of(Store& store, const RunFilter& filter, const std::string& name,
                             const std::string& step) {
    Observations seen{name};
    std::set<std::string> places;
    for (const auto& [run, step_name, measurement] : store.results(filter, name)) {
        const auto* value = std::get_if<double>(&measurement.value);
        if (value == nullptr || (!step.empty() && step != step_name)) continue;
        places.insert(fmt::format("{}: {}{}", run.procedure, step_name,
                                  measurement.unit.empty() ? "" : " in " + measurement.unit));
        seen.unit = measurement.unit;
        seen.min = measurement.limits.min;
        seen.max = measurement.limits.max;
        seen.values.push_back(*value);
        seen.parts.push_back(run.serial);
        seen.appraisers.push_back(run.operator_name);
    }
    if (places.empty()) fail(Cause::input, "none of these runs has a number named '{}'", name);
    if (places.size() > 1)
        fail(Cause::input,
             "'{}' is measured in several places ({}); choose with --procedure, --step or --since", name,
             join({places.begin(), places.end()}, "; "));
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
