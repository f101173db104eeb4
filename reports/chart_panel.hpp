#pragma once

// The series of one panel: what its y axis spans, and how each is drawn.

#include <map>
#include <set>

#include "reports/chart_parts.hpp"
#include "reports/statistical_chart.hpp"

namespace calstation::report {

/// Gives each name its colour and its symbol, across all panels.
class SeriesLooks {
public:
    explicit SeriesLooks(const SeriesChart& chart);

    /// Without spots.
    Symbols symbols_of(const SeriesChart::Series& series, double radius) const;
    /// Whether there are several, so that a line too needs symbols to be told from the others.
    bool are_several() const { return places_.size() > 1; }
    /// Lines that run side by side under one name, such as "each other socket", are the grey ground for the
    /// rest.
    bool is_ground(const SeriesChart::Series& series) const { return ground_.contains(series.name); }
    const std::vector<LegendEntry>& legend() const { return legend_; }

private:
    std::map<std::string, std::size_t> places_;
    std::set<std::string> ground_;
    std::vector<LegendEntry> legend_;
};

/// What a panel's y axis spans. Unless it `shows_all`, that is without limits and a few values that lie so
/// far off that the others would shrink to a line.
Extent panel_extent(const SeriesChart::Panel& panel, bool shows_all);
/// Says what lies above and below the extent.
std::vector<Flag> off_scale_notes(const SeriesChart::Panel& panel, const Extent& extent);

/// Returns whether points were left out where they crowd.
bool add_series(Drawing& drawing, const SeriesChart::Panel& panel, const SeriesLooks& looks, const Scale& x,
                const Scale& y);

/// Whether the series holds what was measured, and not a limit, a reference or a band.
bool is_measured(const SeriesChart::Series& series);

}  // namespace calstation::report
