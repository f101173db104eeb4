#pragma once

// The questions that a quality engineer asks of a production line. The command line, the console and the
// pages put the same parts together.

#include <optional>
#include <string>
#include <vector>

#include "station/quality/study.hpp"
#include "station/query/results.hpp"

namespace calstation {

/// Which runs a study is of, and how it groups them.
struct StudyScope {
    RunFilter filter;
    std::optional<Attempts> attempts;  ///< by default a unit's first, unless the study is of one unit
    std::vector<RunField> by;          ///< besides what is never pooled
};

/// Adds the first-pass and final yields with their intervals, for each procedure, part and group.
void add_yield(Study& study, Results& results, const StudyScope& scope);
/// Adds the Pareto of failures.
void add_failures(Study& study, Results& results, const StudyScope& scope);
/// Adds a p chart of the first-pass yield by hour, day, week or month, with changes of limits and version.
void add_yield_over_time(Study& study, Results& results, const StudyScope& scope);
/// Adds the first-pass yields side by side, and marks those that are worse than chance explains.
void add_yields_side_by_side(Study& study, Results& results, const StudyScope& scope, RunField field);
void add_slowest_steps(Study& study, Results& results, const StudyScope& scope);
/// Adds a few sentences on where to look, each with its link: a bad lot, a bad socket, a change of limits.
void add_findings(Study& study, Results& results, const StudyScope& scope);

/// Adds a row for each measurement and population, the worst Cpk first.
void add_measurement_table(Study& study, Results& results, const StudyScope& scope);

/// How one measurement is studied.
struct MeasurementQuestion {
    MeasurementChoice choice;
    std::size_t subgroup = 1;
    std::optional<std::size_t> baseline;
    bool has_own_limits = false;  ///< `min` and `max` stand in for the stored limits
    std::optional<double> min, max;
    /// A population with more has its control chart and its test of normality from its latest so many values.
    /// With subgroups, a baseline or limits of its own, the study needs all values and reads them.
    std::optional<std::size_t> most_values;
};
/// Adds its course over time, and for each population its capability, histogram, normal plot and control
/// charts, with its sockets and stations side by side.
void add_measurement_study(Study& study, Results& results, const StudyScope& scope,
                           const MeasurementQuestion& question);

/// All that `calstation stats` tells of the runs; with a `question`, of that measurement, and their yield.
/// `scope.filter` has been through `of_one_kind`.
Study statistics_study(Results& results, const StudyScope& scope,
                       const std::optional<MeasurementQuestion>& question = {});

}  // namespace calstation
