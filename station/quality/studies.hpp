#pragma once

// The answers to a quality engineer's questions, each for programs and for people.

#include <nlohmann/json.hpp>
#include "reports/document.hpp"
#include "station/core/record_json.hpp"
#include "station/metrology/process.hpp"
#include "station/store/store.hpp"

namespace calstation {

struct Study {
    Json json = Json::object();
    report::Document document;
};

/// Sets the filter to real runs, or to simulated ones if they are `wanted` or are all that the store has.
RunFilter of_one_kind(Store& store, RunFilter filter, bool wanted);
/// An empty one, which says so if it is of simulated runs.
Study begin_study(const std::string& title, const RunFilter& filter);

/// Yields, and a Pareto of failures.
void add_yield(Study& study, Store& store, const RunFilter& filter);

/// One quantity, measured many times.
struct Observations {
    std::string name;
    std::string unit;
    std::optional<double> min, max;
    std::vector<double> values;
    std::vector<std::string> parts;
    std::vector<std::string> appraisers;
};

/// Units are the parts, and operators the appraisers. `step` may be empty if only one has that measurement.
Observations observations_of(Store& store, const RunFilter& filter, const std::string& name,
                             const std::string& step);
Subgroups in_groups_of(const std::vector<double>& values, std::size_t size);
void add_control_charts(Study& study, const Observations& seen, const Subgroups& groups,
                        std::size_t baseline);
void add_gauge_study(Study& study, const Observations& seen);

/// Of `filter.serial`: every measurement that has a limit, or only `name`.
Study drift_study(Store& store, const RunFilter& filter, const std::string& name);
/// The calibrations of units, and of the instruments in each fixture's latest run, that end within `days`.
Study due_study(Store& store, const RunFilter& filter, long days);
/// The runs that relied on a standard, also through what was calibrated with it. Without `filter.since`, from
/// its last good calibration.
Study recall_study(Store& store, const RunFilter& filter, const std::string& standard);

/// A row of plain cells.
report::Row row_of(const std::vector<std::string>& cells);

}  // namespace calstation
