#pragma once

// Statistics of a process: control charts, capability, gauge R&R, drift.

#include <optional>
#include <string>
#include <vector>

#include "station/metrology/capability.hpp"

namespace calstation {

using Subgroups = std::vector<std::vector<double>>;

/// A Shewhart chart: its points, its centre and control limits, and the points that break a run rule.
struct ControlChart {
    /// A point that breaks a run rule, and the number of that rule.
    struct Signal {
        std::size_t point = 0;  ///< from 1
        int rule = 0;
    };
    std::string name;
    std::vector<double> points;
    double centre = 0;
    double low = 0;
    double high = 0;
    std::vector<Signal> signals;
};

/// The wording of one of the Western Electric rules, 1 to 4.
std::string run_rule(int number);

/// The control charts of a process, with its capability where there are limits.
struct ProcessStudy {
    ControlChart level;   ///< X-bar, or individuals
    ControlChart spread;  ///< range, or moving range
    double within = 0;    ///< the standard deviation from the mean range
    double overall = 0;
    std::optional<double> cp, cpk, pp, ppk;
    ProcessSample sample;  ///< of the baseline
};

/// From the figures of at least two subgroups of `size` values. With a size of 1 the ranges are moving ones.
ProcessSample sample_from_ranges(std::size_t subgroups, std::size_t size, double centre, double overall,
                                 double mean_range);

/// Refuses a baseline that is too short or too long, and limits that are crossed.
void check_process(std::size_t subgroups, std::size_t baseline, std::optional<double> min,
                   std::optional<double> max);
/// Subgroups are of one size, from 1 to 25. Limits and capability come from the first `baseline` of them.
ProcessStudy study_process(const Subgroups& groups, std::size_t baseline, std::optional<double> min,
                           std::optional<double> max);

/// Gauge R&R: how much of the variance comes from the gauge, and how much from the parts.
struct GaugeStudy {
    /// One row of the analysis of variance.
    struct Source {
        std::string name;
        double dof = 0;
        double squares = 0;
        std::optional<double> f, p;
    };
    std::vector<Source> anova;
    bool is_pooled = false;  ///< the interaction was not significant
    // Variances.
    double repeatability = 0;
    double appraiser = 0;
    double interaction = 0;
    double part = 0;

    double gauge() const { return repeatability + appraiser + interaction; }
};

/// `trials[part][appraiser]` holds the repeated readings. The study must be crossed and balanced.
GaugeStudy study_gauge(const std::vector<Subgroups>& trials);

/// A straight line through a value's history, and when it will reach a limit.
struct Drift {
    double slope = 0;
    double level = 0;              ///< of the line at the last time
    bool is_significant = false;   ///< at 95 %
    std::optional<double> leaves;  ///< the time at which the line meets a limit
};

Drift project_drift(const std::vector<double>& times, const std::vector<double>& values,
                    std::optional<double> min, std::optional<double> max);

}  // namespace calstation
