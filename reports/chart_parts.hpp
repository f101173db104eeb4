#pragma once

// The parts that the sorts of chart share. Those that take room add it at the foot of the drawing.

#include <optional>

#include "reports/chart_colours.hpp"
#include "reports/chart_scales.hpp"
#include "reports/drawing.hpp"

namespace calstation::report {

/// Kept free at the left and the right, also for a browser whose letters are a little wider.
constexpr double chart_edge = 4;

inline bool is_narrow(const Drawing& drawing) {
    return drawing.width < 560;
}

/// Text across the drawing, wrapped.
void add_line(Drawing& drawing, const std::string& text, Colour colour,
              Lettering::Anchor anchor = Lettering::Anchor::left);

/// A name in a legend, with a sample of what is drawn for it.
struct LegendEntry {
    std::string name;
    std::optional<Stroke> line;
    std::vector<Symbols> symbols;  ///< one over another; their spots are not used
    std::optional<Areas> area;     ///< nor are its paths
};
void add_legend(Drawing& drawing, const std::vector<LegendEntry>& entries);

/// An axis that runs from left to right.
struct LyingAxis {
    Scale scale;
    std::vector<Tick> ticks;
};
/// With as many ticks as have room for their labels in a drawing that is `width` wide.
LyingAxis lying_axis(const Scale& scale, Ruling ruling, double width, long utc_offset = 0);
/// Its line, its ticks and their labels, and its title.
void add_lying_axis(Drawing& drawing, const LyingAxis& axis, const std::string& title);
void add_upright_grid(Drawing& drawing, const LyingAxis& axis, double top, double bottom);

/// The room at the left of a panel that these labels need.
double room_for_labels(const std::vector<Tick>& ticks);
/// The labels at the left of a panel, and a line across it from each.
void add_upright_axis(Drawing& drawing, const Scale& y, const std::vector<Tick>& ticks, const Scale& x);
/// Says in the middle of an empty panel that it is empty.
void add_no_values(Drawing& drawing, const Scale& x, double top, double bottom);

/// A named upright line.
struct Flag {
    std::string label;
    double at = 0;
    Stroke stroke;
    std::string place;  ///< `at` in words, for when the label is not at the line
};
/// Its label also gives its value, unless it has a number already.
Flag valued_flag(const std::string& label, double at, const Stroke& stroke, const Extent& extent);

/// Adds the labels of the flags above where the panel will be. If they have no room side by side, they get
/// numbers. Returns what `add_flag_notes` must then say, as it must of the flags that are off the scale.
std::vector<Flag> add_flag_labels(Drawing& drawing, std::vector<Flag> flags, const Scale& x);
void add_flag_lines(Drawing& drawing, const std::vector<Flag>& flags, const Scale& x, double top,
                    double bottom);
void add_flag_notes(Drawing& drawing, const std::vector<Flag>& notes);

}  // namespace calstation::report
