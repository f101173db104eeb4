#pragma once

// The values of a measurement, sorted into the groups that are never pooled, and what is shown of them.

#include <string>
#include <vector>

#include "station/metrology/group_shifts.hpp"
#include "station/quality/capability_study.hpp"
#include "station/quality/line_studies.hpp"

namespace calstation {

/// The values that one socket measured of one lot in one period.
struct MeasurementCell {
    std::string station;
    std::string socket;
    std::string lot;
    std::string period;
    Moments values;
    Bounds range;
    Bounds time;             ///< of the first and the last, in s since 1970
    std::size_t failed = 0;  ///< of `values`, by the stored limits

    void add(const MeasurementCell& more);
    double middle_time() const { return (time.low + time.high) / 2; }
};

/// When the first and the last run of some summaries began.
struct TimeOfValues {
    std::string first;
    std::string last;

    void add(const ValueSummary& more);
};

/// A population, or the part of it that has one value of each field that is grouped by.
struct MeasurementGroup {
    /// Whether the measurement's latest run had these limits. If not, they were `superseded` by limits that
    /// began after they ended, or else were `concurrent` with others.
    enum class Standing { current, concurrent, superseded };

    ValueSummary summary;                      ///< with the limits that it is judged by
    std::vector<ValuePopulation> populations;  ///< several only if a study has limits of its own
    Standing standing = Standing::current;
    std::string label;  ///< what tells it from the other groups, apart from its limits
    std::string title;  ///< with its limits
    std::vector<MeasurementCell> cells;
    std::vector<MeasuredValue> values;  ///< all, the latest or none
};

/// Which of each unit's runs count, and a sentence that says so.
struct CountedAttempts {
    Attempts attempts = Attempts::first;
    std::string sentence;
    std::vector<ValueSummary> summaries;  ///< of those runs, by `scope.by`, with their moving ranges
};
CountedAttempts count_attempts(Results& results, const StudyScope& scope, const MeasurementChoice& choice);

/// The latest first. They have no cells or values yet.
std::vector<MeasurementGroup> group_measurement(const std::vector<ValueSummary>& summaries,
                                                const std::vector<RunField>& by,
                                                const MeasurementQuestion& question);
/// The values of these populations together, the oldest first.
std::vector<MeasuredValue> values_in_order(Results& results, const RunFilter& filter, Attempts attempts,
                                           const std::vector<ValuePopulation>& populations,
                                           const std::vector<RunField>& fields);
/// The figures that need no single value.
CapabilityStudy capability_from_summary(const ValueSummary& summary);

/// Its procedure, step, part, keys, dates and failures.
Json measurement_group_json(const MeasurementGroup& group, const std::vector<RunField>& by);
/// "9.9 to 10.1 V", or nothing.
std::string population_limits_text(const ValuePopulation& population);
/// Adds such as " (superseded)" if the group's limits are not the current ones.
std::string with_standing(const std::string& text, const MeasurementGroup& group);
/// "lot L7, day 2030-01-31".
std::string group_keys_text(const std::vector<std::string>& keys, const std::vector<RunField>& by);
/// Only the runs of the group's procedure, part and keys, as far as those are not empty.
RunFilter filter_of_group(const StudyScope& scope, const ValueSummary& summary);

/// Adds a chart of the values over time for each unit of measure. `period` is that of the cells.
void add_measurement_course(Study& study, const std::vector<MeasurementGroup>& groups, RunField period,
                            const std::vector<Change>& changes);

/// For a group with an exact limit, adds how often each value came, and the failures over time.
void add_exact_counts(Study& study, const MeasurementGroup& group, RunField period);

/// A socket, station or lot that stands out. A drift of all the values has a period as its field.
struct MeasurementFinding {
    RunField field = RunField::socket;
    std::string station;
    std::string socket;
    std::string lot;
    GroupShift shift;
    std::string text;
};

/// A group's sockets, stations and lots side by side.
struct MeasurementComparison {
    std::vector<MeasurementFinding> findings;
    std::vector<report::Chart> charts_of_findings;
    std::vector<report::Chart> other_charts;
};
MeasurementComparison compare_within(const MeasurementGroup& group, RunField period);

}  // namespace calstation
