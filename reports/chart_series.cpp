// Lays out panels of series over one x axis.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/axes.hpp"
#include "reports/chart_drawing.hpp"
#include "reports/chart_panel.hpp"
#include "reports/chart_text.hpp"
#include "reports/charts.hpp"
#include "station/core/attachment.hpp"

namespace calstation::report {
namespace {

/// What a run's plot needs, and a study's chart cannot ask for.
struct PlotOptions {
    bool shows_all = false;
    bool log_x = false;
    std::vector<bool> log_y;
};

/// A panel's y axis, before it has its place.
struct UprightAxis {
    Extent extent;
    double height = 0;
    std::vector<Tick> ticks;
    bool is_empty = false;
};

double height_of_panel(const SeriesChart& chart, std::size_t index, bool narrow) {
    if (chart.panels.size() == 1) return narrow ? 210 : 260;
    if (index == 0 && chart.panels.size() <= 3) return narrow ? 180 : 220;
    return narrow ? 110 : 130;
}

bool has_whole_values(const SeriesChart::Panel& panel) {
    return std::ranges::all_of(panel.series, [](const SeriesChart::Series& series) {
        return !is_measured(series) ||
               std::ranges::all_of(series.y, [](double y) { return !(y > std::floor(y)); });
    });
}

/// Those that have room, from the middle outwards, so that a normal plot keeps its 50 %.
std::vector<Tick> given_ticks(std::vector<Mark> marks, const Extent& extent, double height) {
    constexpr double widest = 110;
    std::erase_if(marks, [&](const Mark& mark) { return !extent.holds(mark.at); });
    std::ranges::stable_sort(
        marks, {}, [&](const Mark& mark) { return std::abs(2 * mark.at - extent.low - extent.high); });
    std::vector<Tick> ticks;
    for (const auto& mark : marks) {
        const auto is_near = [&](const Tick& tick) {
            return std::abs(tick.at - mark.at) / extent.length() * height < letter_line;
        };
        const auto label = wrapped(mark.label, widest);
        if (label.lines.empty() || std::ranges::any_of(ticks, is_near)) continue;
        ticks.push_back({mark.at, label.lines.size() == 1 ? label.lines[0] : label.lines[0] + "…"});
    }
    return ticks;
}

UprightAxis upright_axis(const SeriesChart::Panel& panel, double height, bool shows_all, bool is_log) {
    auto data = panel_extent(panel, shows_all || !panel.y_ticks.empty());
    if (data.is_empty()) return {{0, 1}, height, {}, true};
    if (is_log) data = {std::floor(data.low), std::ceil(data.high)};
    const bool is_whole = has_whole_values(panel) && (data.length() >= 1 || data.length() == 0);
    // A yield that is always 100 % needs no tick at 101, nor a count of 0 one at -1.
    if (data.length() == 0 && data.low == 0) data.high = 1;
    if (data.length() == 0 && data.low == 100 && panel.y_label.find('%') != std::string::npos) data.low = 99;
    const auto extent = with_room(data, 10 / height, is_whole || is_log ? 1.2 : 0);
    if (!panel.y_ticks.empty()) return {extent, height, given_ticks(panel.y_ticks, extent, height)};
    auto ruling = is_whole ? Ruling::count : Ruling::number;
    if (is_log) ruling = Ruling::decades;
    return {extent, height, round_ticks(extent, ruling, static_cast<int>(height / 45) + 1)};
}

/// Nothing if no series has a place on it.
std::optional<Extent> lying_extent(const SeriesChart& chart, bool is_log) {
    Extent data;
    for (const auto& panel : chart.panels) {
        for (const auto& series : panel.series) {
            for (const double x : series.x) data.take(x);
        }
    }
    if (data.is_empty()) return {};
    if (is_log) return with_room({std::floor(data.low), std::ceil(data.high)}, 0.02, 1.2);
    std::vector<double> marks;
    marks.reserve(chart.marks.size());
    for (const auto& mark : chart.marks) marks.push_back(mark.at);
    data = with_those_near(data, marks, 0.4);
    if (chart.x_axis == SeriesChart::Axis::number) return with_room(data, 0.02);
    if (data.length() > 0 && data.length() < 2) data = {data.low - 1, data.high + 1};
    return with_room(data, 0.02, chart.x_axis == SeriesChart::Axis::time ? 3600 : 1.2);
}

Ruling ruling_of(const SeriesChart& chart, const Extent& extent, bool is_log) {
    if (is_log) return Ruling::decades;
    if (chart.x_axis == SeriesChart::Axis::time && is_in_calendar(extent)) return Ruling::time;
    return chart.x_axis == SeriesChart::Axis::count ? Ruling::count : Ruling::number;
}

std::vector<Flag> flags_of(const SeriesChart& chart, Ruling ruling, const Extent& extent) {
    std::vector<Flag> flags;
    flags.reserve(chart.marks.size());
    for (const auto& [label, at] : chart.marks) {
        const bool is_time = ruling == Ruling::time && is_in_calendar({at, at});
        flags.push_back(
            {label, at, mark_stroke, is_time ? minute_label(at, chart.utc_offset) : value_label(at, extent)});
    }
    return flags;
}

std::string x_title(const SeriesChart& chart, Ruling ruling) {
    if (ruling != Ruling::time || chart.x_label.find("UTC") != std::string::npos) return chart.x_label;
    const auto zone = zone_label(chart.utc_offset);
    return chart.x_label.empty() ? zone : fmt::format("{} ({})", chart.x_label, zone);
}

Drawing panels_drawing(const SeriesChart& chart, double width, const PlotOptions& options) {
    Drawing drawing{width};
    const auto extent = lying_extent(chart, options.log_x);
    if (!extent) {
        drawing.height = 60;
        add_no_values(drawing, {{}, 0, width}, 0, drawing.height);
        return drawing;
    }
    std::vector<UprightAxis> axes;
    double left = 0;
    for (std::size_t i = 0; i < chart.panels.size(); ++i) {
        axes.push_back(upright_axis(chart.panels[i], height_of_panel(chart, i, is_narrow(drawing)),
                                    options.shows_all, i < options.log_y.size() && options.log_y[i]));
        left = std::max(left, room_for_labels(axes.back().ticks));
    }
    const Scale x{*extent, left, width - 10};
    const auto ruling = ruling_of(chart, x.extent, options.log_x);
    const auto x_axis = lying_axis(x, ruling, width, chart.utc_offset);
    const auto flags = flags_of(chart, ruling, x.extent);
    const SeriesLooks looks(chart);

    add_legend(drawing, looks.legend());
    std::vector<Flag> notes;
    bool has_left_out = false;
    for (std::size_t i = 0; i < chart.panels.size(); ++i) {
        const auto& panel = chart.panels[i];
        if (i > 0) drawing.height += 14;
        add_line(drawing, panel.y_label, quiet_colour);
        const auto off_scale = off_scale_notes(panel, axes[i].extent);
        add_flag_notes(drawing, off_scale);
        if (!off_scale.empty()) drawing.height += 4;
        if (i == 0) {
            notes = add_flag_labels(drawing, flags, x);
        } else {
            drawing.height += 8;
        }
        const Scale y{axes[i].extent, drawing.height + axes[i].height, drawing.height};
        add_upright_grid(drawing, x_axis, y.to, y.from);
        add_upright_axis(drawing, y, axes[i].ticks, x);
        if (axes[i].is_empty) add_no_values(drawing, x, y.to, y.from);
        add_flag_lines(drawing, flags, x, y.to, y.from);
        has_left_out = add_series(drawing, panel, looks, x, y) || has_left_out;
        drawing.height = y.from;
    }
    add_lying_axis(drawing, x_axis, x_title(chart, ruling));
    add_flag_notes(drawing, notes);
    if (has_left_out) add_line(drawing, "Where points crowd, only some of them are drawn.", quiet_colour);
    return drawing;
}

SeriesChart::Series series_of_trace(const Trace& trace, bool log_x, bool log_y) {
    using enum SeriesChart::Series::Style;
    auto usable = drawable(trace, log_x, log_y, plot_width);
    SeriesChart::Series series{trace.name, line, std::move(usable.x), std::move(usable.y)};
    if (trace.style == "points") series.style = points;
    if (trace.style == "limit") series.style = limit;
    if (trace.style == "reference") series.style = reference;
    for (auto& x : series.x) x = log_x ? std::log10(x) : x;
    for (auto& y : series.y) y = log_y ? std::log10(y) : y;
    return series;
}

}  // namespace

Drawing series_drawing(const SeriesChart& chart, double width) {
    return panels_drawing(chart, width, {});
}

Drawing drawing_of(const Plot& plot, double width) {
    start_graphics();
    SeriesChart chart{.x_label = plot.x_label};
    PlotOptions options{.shows_all = true, .log_x = plot.log_x};
    for (const auto& panel : plot.panels) {
        options.log_y.push_back(panel.log_y);
        auto& series = chart.panels.emplace_back(SeriesChart::Panel{panel.y_label}).series;
        for (const auto& trace : panel.traces)
            series.push_back(series_of_trace(trace, plot.log_x, panel.log_y));
    }
    return panels_drawing(chart, width, options);
}

}  // namespace calstation::report
