// Puts together what `calstation stats` and the console tell of many runs.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/quality/line_studies.hpp"
#include "station/quality/yield_counts.hpp"

namespace calstation {
namespace {

/// Those that were asked for, or else the usual ones. Procedures and parts are never compared.
std::vector<RunField> fields_side_by_side(const StudyScope& scope) {
    auto fields = scope.by;
    std::erase_if(fields, [](RunField field) {
        return is_period(field) || field == RunField::procedure || field == RunField::part;
    });
    if (fields.empty()) return {RunField::socket, RunField::station, RunField::lot};
    return fields;
}

}  // namespace

Study statistics_study(Results& results, const StudyScope& scope,
                       const std::optional<MeasurementQuestion>& question) {
    auto study = begin_study("Statistics", scope.filter);
    study.json()["attempts"] = to_string(attempts_for_failures(scope));
    if (const auto warning = warning_of_runs_left_out(results); !warning.empty())
        study.add(report::Notice{warning});
    if (question) {
        add_measurement_study(study, results, scope, *question);
    } else {
        add_findings(study, results, scope);
    }
    add_yield(study, results, scope);
    add_failures(study, results, scope);
    if (question) return study;

    add_yield_over_time(study, results, scope);
    for (const auto field : fields_side_by_side(scope)) add_yields_side_by_side(study, results, scope, field);
    add_slowest_steps(study, results, scope);
    add_measurement_table(study, results, scope);
    return study;
}

}  // namespace calstation
