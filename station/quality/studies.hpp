#pragma once

// The questions that a quality engineer asks of many runs. Each is answered in a file of its own.

#include <optional>
#include <string>
#include <vector>

#include "station/metrology/process.hpp"
#include "station/quality/study.hpp"
#include "station/query/results.hpp"
#include "station/standards/registered_standard.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// One quantity, measured many times.
struct Observations {
    std::string name;
    std::string unit;
    std::optional<double> min, max;
    std::vector<double> values;
    std::vector<std::string> parts;       ///< for each value, what was measured
    std::vector<std::string> appraisers;  ///< for each value, who measured it
};

/// Units are the parts, and operators the appraisers. `step` may be empty if only one has that measurement.
/// For gauge R&R, so every attempt counts. The values must be of one population, except that with
/// `has_own_limits` their stored limits may differ.
Observations observations_of(Results& results, const RunFilter& filter, const std::string& name,
                             const std::string& step, bool has_own_limits = false);
/// Values at the end that do not fill a group are left out.
Subgroups in_groups_of(const std::vector<double>& values, std::size_t size);
/// The control limits and the capability come from the first `baseline` groups.
void add_control_charts(Study& study, const Observations& seen, const Subgroups& groups,
                        std::size_t baseline);
/// Adds gauge R&R: how much of the scatter comes from the measuring, and how much from the parts.
void add_gauge_study(Study& study, const Observations& seen);

/// The drift of the unit `filter.serial`, in every measurement that has a limit or only in `name`.
Study drift_study(Results& results, const RunFilter& filter, const std::string& name);
/// The calibrations that end within `days`: of units, of the register's standards, and of the instruments in
/// each fixture's latest run. With `most`, the list is cut to so many, and the JSON says if there are `more`.
/// Standards and instruments are kept first, then units that have failed, then the earliest.
Study due_study(Results& results, const RunFilter& filter, long days,
                const std::vector<RegisteredStandard>& standards = {}, std::optional<std::size_t> most = {});
/// The runs that relied on a standard, also through what was calibrated with it. Without `filter.since`, from
/// its last good calibration.
Study recall_study(Store& store, const RunFilter& filter, const std::string& standard,
                   const std::vector<RegisteredStandard>& standards = {});

/// A line for each standard.
Study register_study(const std::vector<RegisteredStandard>& standards);
/// Its certificates, and the corrections of the newest beside those of the one before.
Study standard_study(const RegisteredStandard& standard);

}  // namespace calstation
