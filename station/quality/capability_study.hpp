#pragma once

// The capability of one population, whether its values come from a store or from a table.

#include <optional>
#include <string>
#include <vector>

#include "station/metrology/normality.hpp"
#include "station/quality/studies.hpp"

namespace calstation {

/// What is known of one population. A part is absent if there were too few values for it, or none were read.
struct CapabilityStudy {
    std::string name;
    std::string unit;
    std::optional<double> min, max;
    std::size_t count = 0;  ///< of all its values
    std::size_t subgroup_size = 1;
    std::size_t subgroups = 0;
    std::size_t baseline = 0;  ///< the first so many subgroups give `sample`
    ProcessSample sample;
    Capability capability;

    std::vector<double> values;     ///< those of `sample`, or the latest of them
    std::vector<std::string> runs;  ///< for each point of a chart of individuals, if it is from a store
    std::optional<ProcessStudy> charts;
    std::optional<Normality> normality;
    std::optional<report::Histogram> histogram;
};

/// `groups` hold `size` values each, and may be too few for a chart.
CapabilityStudy study_capability(const Observations& seen, const Subgroups& groups, std::size_t size,
                                 std::size_t baseline);

/// A reason to distrust the figures.
struct CapabilityCaution {
    /// In JSON, each has its name here.
    enum class Kind { few_values, no_scatter, coarse_resolution, not_normal, out_of_control };

    Kind kind = Kind::few_values;
    std::string text;
};
std::vector<CapabilityCaution> cautions_of(const CapabilityStudy& found);
/// Whether it is under the customary 1.33.
bool is_not_capable(const std::optional<CapabilityIndex>& index);
bool has_few_values(const ProcessSample& sample);
/// Whether the values wander over time by more than their scatter from one to the next explains.
/// The logarithm of σ overall over σ within must also exceed `least`.
bool wanders(const ProcessSample& sample, double least = 0.15);

/// The mean, each σ, the limits, and the indices with their intervals.
Json capability_json(const CapabilityStudy& found);
/// Those, with the charts, the test of normality and the cautions.
Json capability_study_json(const CapabilityStudy& found);
/// Adds the cautions, the figures, the histogram, the normal plot and the control charts.
void add_capability_blocks(Study& study, const CapabilityStudy& found);

/// Empty bins for values from `least` to `greatest`, leaving wild ones outside. Nothing if all are equal.
std::optional<report::Histogram> histogram_bins(const CapabilityStudy& found, double least, double greatest);
report::Chart histogram_chart(const CapabilityStudy& found, report::Histogram histogram);
report::Chart normal_plot_chart(const CapabilityStudy& found, const Normality& normality);

/// With the digits that `sigma` makes worth reading.
std::string rounded_to_scatter(double value, double sigma);
/// "1.33", or nothing.
std::string index_text(const std::optional<CapabilityIndex>& index);
/// "1.21 to 1.45", or nothing.
std::string index_interval_text(const std::optional<CapabilityIndex>& index);
std::vector<report::Mark> limit_marks(std::optional<double> min, std::optional<double> max);

}  // namespace calstation
