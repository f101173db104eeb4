#pragma once

// Lays out the charts of a study. Any thread may, once `start_graphics` has been called on the main one.

#include "reports/drawing.hpp"
#include "reports/statistical_chart.hpp"

namespace calstation {
struct Plot;
}

namespace calstation::report {

constexpr double wide_chart = 880;
constexpr double narrow_chart = 380;  ///< for a phone; none should be narrower

/// Without its title and its caption, which are text of the page.
Drawing drawing_of(const Chart& chart, double width);
/// The same, but rows that would be taller than `height` go on in further drawings, each with the axis.
std::vector<Drawing> drawings_of(const Chart& chart, double width, double height);
/// A run's plot at a width at which its usual picture could not be read. Nothing is off its scales.
Drawing drawing_of(const Plot& plot, double width);

/// All that a user may have written in its drawing.
std::vector<std::string*> texts_in(Chart& chart);

Drawing series_drawing(const SeriesChart& chart, double width);
Drawing histogram_drawing(const Histogram& histogram, double width);
std::vector<Drawing> bar_drawings(const BarChart& chart, double width, double height);
std::vector<Drawing> comparison_drawings(const Comparison& comparison, double width, double height);

}  // namespace calstation::report
