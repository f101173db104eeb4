#include "reports/chart_parts.hpp"

#include <algorithm>
#include <cmath>

#include "reports/chart_text.hpp"

namespace calstation::report {
namespace {

/// From the left to the right end of a label that is centred on `x`, or as near as the drawing allows.
Extent label_span(const std::string& label, double x, double width) {
    const double length = text_width(label);
    const double left = std::max(chart_edge, std::min(x - length / 2, width - chart_edge - length));
    return {left, left + length};
}

bool labels_touch(const LyingAxis& axis, std::string Tick::*line, double width) {
    constexpr double least_gap = 12;
    double free_from = -least_gap;
    for (const auto& tick : axis.ticks) {
        if ((tick.*line).empty()) continue;
        const auto span = label_span(tick.*line, axis.scale(tick.at), width);
        if (span.low < free_from) return true;
        free_from = span.high + least_gap;
    }
    return false;
}

void add_legend_sample(Drawing& drawing, const LegendEntry& entry, double left, double right, double y) {
    if (entry.area)
        drawing.items.emplace_back(
            Areas{entry.area->colour, {rectangle(left, y - 5, right, y + 5)}, entry.area->opacity});
    if (entry.line) drawing.items.emplace_back(Lines{*entry.line, {{{left, y}, {right, y}}}});
    for (auto symbols : entry.symbols) {
        symbols.spots = {{(left + right) / 2, y}};
        drawing.items.emplace_back(std::move(symbols));
    }
}

}  // namespace

void add_line(Drawing& drawing, const std::string& text, Colour colour, Lettering::Anchor anchor) {
    const auto lines = wrapped(text, drawing.width - 2 * chart_edge);
    double x = anchor == Lettering::Anchor::left ? chart_edge : drawing.width - chart_edge;
    if (anchor == Lettering::Anchor::middle) x = drawing.width / 2;
    add_text(drawing, lines, {x, drawing.height}, colour, anchor);
    drawing.height += lines.height();
}

void add_legend(Drawing& drawing, const std::vector<LegendEntry>& entries) {
    constexpr double gap = 5;
    double x = chart_edge;
    double top = drawing.height;
    for (const auto& entry : entries) {
        const double sample = entry.line || entry.area ? 22 : 12;
        const auto name = wrapped(entry.name, drawing.width - 2 * chart_edge - sample - gap);
        if (x > chart_edge && x + sample + gap + name.width > drawing.width - chart_edge) {
            x = chart_edge;
            top = drawing.height;
        }
        add_legend_sample(drawing, entry, x, x + sample, top + letter_line / 2);
        add_text(drawing, name, {x + sample + gap, top}, text_colour);
        drawing.height = std::max(drawing.height, top + name.height() + 2);
        x += sample + gap + name.width + 16;
    }
    if (!entries.empty()) drawing.height += 4;
}

LyingAxis lying_axis(const Scale& scale, Ruling ruling, double width, long utc_offset) {
    LyingAxis axis{scale, {}};
    const double least_step = ruling == Ruling::time ? 52 : 64;
    for (int wanted = std::max(3, static_cast<int>((scale.to - scale.from) / least_step)); wanted > 0;
         --wanted) {
        axis.ticks = ruling == Ruling::time ? time_ticks(scale.extent, utc_offset, wanted)
                                            : round_ticks(scale.extent, ruling, wanted);
        // The date at the first midnight also tells of the hours before it.
        if (labels_touch(axis, &Tick::below, width)) axis.ticks.front().below.clear();
        if (!labels_touch(axis, &Tick::label, width) && !labels_touch(axis, &Tick::below, width)) return axis;
    }
    axis.ticks = ruling == Ruling::time ? time_ticks(scale.extent, utc_offset, 1)
                                        : round_ticks(scale.extent, ruling, 1);
    while (axis.ticks.size() > 2) axis.ticks.erase(axis.ticks.begin() + 1);
    if (labels_touch(axis, &Tick::label, width) && axis.ticks.back().below.empty())
        std::swap(axis.ticks.back().label, axis.ticks.back().below);
    if (labels_touch(axis, &Tick::label, width) || labels_touch(axis, &Tick::below, width))
        axis.ticks.pop_back();
    return axis;
}

void add_lying_axis(Drawing& drawing, const LyingAxis& axis, const std::string& title) {
    const double y = drawing.height;
    Lines lines{{axis_colour}, {{{axis.scale.from, y}, {axis.scale.to, y}}}};
    drawing.height += 6;
    for (const auto& tick : axis.ticks) {
        const double x = axis.scale(tick.at);
        lines.paths.push_back({{x, y}, {x, y + 4}});
        double top = y + 6;
        for (const auto& label : {tick.label, tick.below}) {
            if (!label.empty()) {
                const auto span = label_span(label, x, drawing.width);
                drawing.items.emplace_back(Lettered{
                    label, {(span.low + span.high) / 2, top}, {text_colour, Lettering::Anchor::middle}});
                drawing.height = std::max(drawing.height, top + letter_line);
            }
            top += letter_line;
        }
    }
    drawing.items.emplace_back(std::move(lines));
    const auto text = wrapped(title, drawing.width - 2 * chart_edge);
    const double middle =
        std::min((axis.scale.from + axis.scale.to) / 2, drawing.width - chart_edge - text.width / 2);
    add_text(drawing, text, {std::max(middle, chart_edge + text.width / 2), drawing.height + 2}, quiet_colour,
             Lettering::Anchor::middle);
    drawing.height += text.height() + 4;
}

void add_upright_grid(Drawing& drawing, const LyingAxis& axis, double top, double bottom) {
    Lines lines{{grid_colour}, {}};
    for (const auto& tick : axis.ticks)
        lines.paths.push_back({{axis.scale(tick.at), top}, {axis.scale(tick.at), bottom}});
    drawing.items.emplace_back(std::move(lines));
}

double room_for_labels(const std::vector<Tick>& ticks) {
    double widest = 16;
    for (const auto& tick : ticks) widest = std::max(widest, text_width(tick.label));
    return chart_edge + widest + 6;
}

void add_upright_axis(Drawing& drawing, const Scale& y, const std::vector<Tick>& ticks, const Scale& x) {
    Lines grid{{grid_colour}, {}};
    for (const auto& tick : ticks) {
        grid.paths.push_back({{x.from, y(tick.at)}, {x.to, y(tick.at)}});
        drawing.items.emplace_back(Lettered{
            tick.label, {x.from - 6, y(tick.at) - letter_line / 2}, {text_colour, Lettering::Anchor::right}});
    }
    drawing.items.emplace_back(std::move(grid));
    drawing.items.emplace_back(Lines{{axis_colour}, {{{x.from, y.to}, {x.from, y.from}, {x.to, y.from}}}});
}

void add_no_values(Drawing& drawing, const Scale& x, double top, double bottom) {
    drawing.items.emplace_back(Lettered{"No values",
                                        {(x.from + x.to) / 2, (top + bottom - letter_line) / 2},
                                        {quiet_colour, Lettering::Anchor::middle}});
}

}  // namespace calstation::report
