#pragma once

// The charts of a study of many runs, before they are drawn. Unlike a `Plot`, none is ever stored.

#include <array>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace calstation::report {

/// A named line across a chart, such as a limit or the moment at which the limits changed.
struct Mark {
    std::string label;
    double at = 0;
};

/// Values against a number or against time, in panels that share the x axis.
struct SeriesChart {
    /// `time` is in seconds since 1970, and is labelled with dates and hours. `count` has whole ticks.
    enum class Axis { number, count, time };

    /// One line or set of points. Those of one name share a colour and an entry in the legend.
    struct Series {
        /// `signals` are points that stand out. A `limit` is of the specification, a `control_limit` of the
        /// process. A `band` is shaded between `y` and `y_high`.
        enum class Style { line, points, line_and_points, signals, reference, limit, control_limit, band };

        std::string name;
        Style style = Style::line;
        std::vector<double> x;
        std::vector<double> y;  ///< a NaN leaves a gap
        std::vector<double> y_high;
    };

    /// The series that share one y axis.
    struct Panel {
        std::string y_label;
        std::vector<Series> series;
        /// If it is empty, the axis gets round ticks of its own. A normal plot gives its probabilities here.
        std::vector<Mark> y_ticks;
    };

    std::string x_label;
    Axis x_axis = Axis::number;
    std::vector<Panel> panels;
    std::vector<Mark> marks;  ///< upright, through all panels
    long utc_offset = 0;      ///< s by which the labels of a time axis are ahead of UTC
};

/// Counts in bins of one width, with the limits and the normal curve that fits.
struct Histogram {
    std::string x_label;
    double low = 0;  ///< where the first bin begins
    double width = 1;
    std::vector<double> counts;
    double below = 0;  ///< values too far out for the bins; the chart says how many
    double above = 0;
    std::vector<Mark> limits;
    std::optional<std::array<double, 2>> normal;  ///< its mean and standard deviation
};

/// Lying bars, each with its whole name. With `cumulative` it is a Pareto chart.
struct BarChart {
    /// One bar, and the text at its end.
    struct Bar {
        std::string name;
        double value = 0;
        std::string text;
        std::vector<double> parts;  ///< of its value, one for each of `part_names`
    };

    std::string value_label;
    std::vector<Bar> bars;
    std::vector<double> cumulative;       ///< from 0 to 1, one for each bar
    std::vector<std::string> part_names;  ///< if there are any, each bar is drawn in parts, under a legend
};

/// Groups side by side, one on each row: sockets, stations or lots.
struct Comparison {
    /// A group's yield or mean, with the interval around it.
    struct Group {
        std::string name;
        double centre = 0;
        std::array<double, 2> interval{};
        std::optional<std::array<double, 2>>
            range;  ///< drawn thinner, such as from the least to the greatest
        bool stands_out = false;
        std::string text;  ///< at the end of its row
    };

    std::string value_label;
    std::vector<Group> groups;
    std::optional<Mark> overall;
    std::vector<Mark> limits;
};

/// One of those, with its title and a sentence on how to read it.
struct Chart {
    std::string title;
    std::variant<SeriesChart, Histogram, BarChart, Comparison> content;
    std::string caption;
};

}  // namespace calstation::report
