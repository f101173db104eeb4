#pragma once

// One measurement of one unit over its runs, and its chart.

#include <optional>
#include <string>
#include <vector>

#include "reports/statistical_chart.hpp"
#include "station/core/measurement.hpp"
#include "station/metrology/process.hpp"

namespace calstation {

/// The values of one measurement in one unit of measure, with the line through them.
struct UnitTrend {
    /// The limits and the version that held from a run on.
    struct Period {
        double first_day = 0;
        std::optional<double> min, max;
        std::string version;
    };

    std::string procedure;
    std::string step;
    std::string part;
    std::string title;
    Measurement latest;
    std::string latest_run;
    std::vector<double> days;  ///< since 1970
    std::vector<double> values;
    std::vector<std::size_t> failed;  ///< indices of those
    std::vector<Period> periods;
    std::optional<Drift> drift;                   ///< none unless the runs span a day
    std::optional<std::string> leaves_tolerance;  ///< the date; none if that is not within a century

    /// Whether the latest value is beyond a limit, whatever the line foretells.
    bool is_outside_limits() const;
};

/// The values against their dates, with the limits of their time, the line, and where it meets a limit.
report::Chart drift_chart(const UnitTrend& trend);

}  // namespace calstation
