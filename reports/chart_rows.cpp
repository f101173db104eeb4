// Lays out the charts that have a named row for each thing: bars, a Pareto chart, and groups side by side.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/chart_drawing.hpp"
#include "reports/chart_parts.hpp"
#include "reports/chart_text.hpp"
#include "station/core/measurement.hpp"

namespace calstation::report {
namespace {

constexpr Colour cumulative_colour = 0xB84E00;

/// What is written in a row.
struct RowWords {
    std::string name;
    std::string text;
    bool stands_out = false;
};

/// The rows, with their names at the left. Their texts are at the right, or on a phone under the names.
class NamedRows {
public:
    NamedRows(const std::vector<RowWords>& words, const Drawing& drawing) : is_stacked_(is_narrow(drawing)) {
        const double name_room = drawing.width * (is_stacked_ ? 0.44 : 0.34);
        double names = 0;
        double texts = 0;
        rows_.reserve(words.size());
        for (const auto& [name, text, stands_out] : words) {
            Laid row{wrapped(stands_out ? fmt::format("⚑ {}", name) : name, name_room, stands_out),
                     wrapped(text, is_stacked_ ? name_room : drawing.width * 0.26), stands_out};
            const double lines = is_stacked_ ? row.name.height() + row.text.height()
                                             : std::max(row.name.height(), row.text.height());
            row.height = std::max(lines, letter_line) + 10;
            names = std::max(names, row.name.width);
            texts = std::max(texts, row.text.width);
            rows_.push_back(std::move(row));
        }
        left_ = 2 * chart_edge + (is_stacked_ ? std::max(names, texts) : names) + 10;
        right_ = drawing.width - 2 * chart_edge - (is_stacked_ ? 0 : texts) - 14;
    }

    Scale scale(const Extent& extent) const { return {extent, left_, right_}; }
    std::size_t size() const { return rows_.size(); }

    /// The end of the rows from `first` that fit in `room`; at least one does.
    std::size_t end_within(std::size_t first, double room) const {
        auto end = first;
        for (; end < rows_.size() && (end == first || rows_[end].height <= room); ++end)
            room -= rows_[end].height;
        return end;
    }

    /// Adds their grounds and their words, and returns the height of the middle of each.
    std::vector<double> add_to(Drawing& drawing, std::size_t first, std::size_t end) const {
        std::vector<double> middles;
        for (auto index = first; index < end; ++index) {
            const auto& row = rows_[index];
            const double top = drawing.height;
            drawing.height += row.height;
            const double middle = middles.emplace_back(top + row.height / 2);
            if (row.stands_out || index % 2 == 0) {
                drawing.items.emplace_back(Areas{row.stands_out ? highlight_colour : 0xF5F7FA,
                                                 {rectangle(0, top, drawing.width, drawing.height)}});
            }
            const double name_top = middle - (row.name.height() + (is_stacked_ ? row.text.height() : 0)) / 2;
            add_text(drawing, row.name, {left_ - 10, name_top}, text_colour, Lettering::Anchor::right);
            if (is_stacked_) {
                add_text(drawing, row.text, {left_ - 10, name_top + row.name.height()}, quiet_colour,
                         Lettering::Anchor::right);
            } else {
                add_text(drawing, row.text, {right_ + 14, middle - row.text.height() / 2}, text_colour);
            }
        }
        return middles;
    }

private:
    /// A row's words after wrapping.
    struct Laid {
        Wrapped name;
        Wrapped text;
        bool stands_out = false;
        double height = 0;
    };

    bool is_stacked_;
    std::vector<Laid> rows_;
    double left_ = 0;
    double right_ = 0;
};

/// Each drawing begins as `head`, has as many rows as leave room for `add_foot`, and ends with that.
/// `add_values` is given the first row's index, the middles of the rows and where they begin.
template <typename AddValues, typename AddFoot>
std::vector<Drawing> drawings_of_rows(const NamedRows& rows, const Drawing& head, double height,
                                      AddValues add_values, AddFoot add_foot) {
    auto bare = head;
    if (rows.size() == 0) {
        bare = {head.width, 60};
        add_no_values(bare, {{}, 0, head.width}, 0, bare.height);
        return {bare};
    }
    add_foot(bare);
    std::vector<Drawing> drawings;
    for (std::size_t first = 0; first < rows.size();) {
        const auto end = rows.end_within(first, std::max(height - bare.height, height / 2));
        auto& drawing = drawings.emplace_back(head);
        add_values(drawing, first, rows.add_to(drawing, first, end), head.height);
        add_foot(drawing);
        first = end;
    }
    return drawings;
}

Extent bar_extent(const BarChart& chart) {
    Extent extent{0, 0};
    for (const auto& bar : chart.bars) extent.take(bar.value);
    if (extent.length() < 1e-25) return {0, 1};
    // With the total at 100 %, the line starts from the end of the first bar and crosses none. That is given
    // up where it would leave all bars short.
    if (!chart.cumulative.empty() && chart.cumulative[0] >= 0.2 && chart.cumulative[0] <= 1 &&
        !chart.bars.empty())
        extent.take(chart.bars[0].value / chart.cumulative[0]);
    return extent;
}

Colour colour_of_part(std::size_t part) {
    return part < trace_colours.size() ? trace_colours.at(part) : axis_colour;
}

void add_part_legend(Drawing& drawing, const std::vector<std::string>& names) {
    std::vector<LegendEntry> entries;
    entries.reserve(names.size());
    for (const auto& name : names)
        entries.push_back({.name = name, .area = Areas{colour_of_part(entries.size())}});
    add_legend(drawing, entries);
}

/// White lines between the parts keep them apart on a printer without colours.
void add_bar_in_parts(Drawing& drawing, const std::vector<double>& parts, const Scale& x, double y) {
    constexpr double least_parted_width = 3;
    Lines gaps{{0xFFFFFF}, {}};
    double sum = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
        if (parts[part] <= 0) continue;
        const double left = x.pinned(sum);
        const double right = x.pinned(sum += parts[part]);
        drawing.items.emplace_back(Areas{colour_of_part(part), {rectangle(left, y - 8, right, y + 8)}});
        if (std::min(left - x(0), right - left) > least_parted_width)
            gaps.paths.push_back({{left, y - 8}, {left, y + 8}});
    }
    if (!gaps.paths.empty()) drawing.items.emplace_back(std::move(gaps));
}

LyingAxis add_percent_axis(Drawing& drawing, const Scale& scale) {
    const double length = scale.to - scale.from;
    const int step = length > 330 ? 20 : 50;
    const Lettering lettering{cumulative_colour, Lettering::Anchor::middle};
    drawing.items.emplace_back(Lettered{"Cumulative share", {scale(0.5), drawing.height}, lettering});
    const double y = drawing.height += 2 * letter_line + 6;
    LyingAxis axis{scale, {}};
    Lines lines{{cumulative_colour}, {{{scale.from, y}, {scale.to, y}}}};
    for (int percent = 0; percent <= 100; percent += step) {
        const double x = scale(axis.ticks.emplace_back(Tick{percent / 100.0}).at);
        lines.paths.push_back({{x, y - 4}, {x, y}});
        drawing.items.emplace_back(
            Lettered{fmt::format("{} %", percent), {x, y - letter_line - 5}, lettering});
    }
    drawing.items.emplace_back(std::move(lines));
    drawing.height += 1;
    return axis;
}

/// A line between two values, with an arrowhead where it goes off the scale.
void add_interval(Drawing& drawing, const std::array<double, 2>& ends, const Scale& x, double y,
                  const Stroke& stroke) {
    if (std::isnan(ends[0]) || std::isnan(ends[1])) return;
    drawing.items.emplace_back(Lines{stroke, {{{x.pinned(ends[0]), y}, {x.pinned(ends[1]), y}}}});
    Lines tips{{stroke.colour, 1.2}, {}};
    for (const double end : ends) {
        const double tip = x.pinned(end);
        double back = tip;
        if (!x.extent.holds(end)) back += end < x.extent.low ? 6 : -6;
        tips.paths.push_back({{back, y - 4}, {tip, y}, {back, y + 4}});
    }
    drawing.items.emplace_back(std::move(tips));
}

void add_group(Drawing& drawing, const Comparison::Group& group, const Scale& x, double y) {
    const auto colour = group.stands_out ? trace_colours[1] : trace_colours[0];
    if (group.range) add_interval(drawing, *group.range, x, y, {quiet_colour, 1});
    add_interval(drawing, group.interval, x, y, {colour, 3});
    if (!x.extent.holds(group.centre)) return;
    const auto shape = group.stands_out ? Symbols::Shape::diamond : Symbols::Shape::circle;
    drawing.items.emplace_back(Symbols{shape, colour, 4.5, false, {{x(group.centre), y}}});
}

Extent comparison_extent(const Comparison& comparison) {
    Extent data;
    std::vector<double> ranges;
    for (const auto& group : comparison.groups) {
        for (const double value : {group.centre, group.interval[0], group.interval[1]}) data.take(value);
        if (group.range) ranges.insert(ranges.end(), group.range->begin(), group.range->end());
    }
    if (comparison.overall) data.take(comparison.overall->at);
    std::vector<double> limits;
    limits.reserve(comparison.limits.size());
    for (const auto& limit : comparison.limits) limits.push_back(limit.at);
    // The means of thousands of values lie close together, so their ranges may well be far wider.
    return with_room(with_those_near(with_those_near(data, ranges, 0.02), limits, 0.15), 0.04);
}

}  // namespace

std::vector<Drawing> bar_drawings(const BarChart& chart, double width, double height) {
    std::vector<RowWords> words;
    words.reserve(chart.bars.size());
    for (const auto& bar : chart.bars) words.push_back({bar.name, bar.text});
    Drawing head{width};
    add_part_legend(head, chart.part_names);
    const NamedRows rows(words, head);
    const bool are_counts = std::ranges::all_of(
        chart.bars, [](const BarChart::Bar& bar) { return bar.value == std::round(bar.value); });
    const auto axis =
        lying_axis(rows.scale(bar_extent(chart)), are_counts ? Ruling::count : Ruling::number, width);
    const auto share = rows.scale({0, 1});
    const auto ruled = chart.cumulative.empty() ? axis : add_percent_axis(head, share);

    const auto add_values = [&](Drawing& drawing, std::size_t first, const std::vector<double>& middles,
                                double top) {
        add_upright_grid(drawing, ruled, top, drawing.height);
        Areas bars{trace_colours[0], {}};
        Path line;
        for (auto index = first; const double y : middles) {
            if (!chart.part_names.empty()) {
                add_bar_in_parts(drawing, chart.bars[index].parts, axis.scale, y);
            } else if (const double value = chart.bars[index].value; is_reading(value) && value != 0) {
                const double length = axis.scale.pinned(value) - axis.scale(0);
                const double end = axis.scale(0) + std::copysign(std::max(std::abs(length), 1.5), value);
                bars.paths.push_back(rectangle(axis.scale(0), y - 8, end, y + 8));
            }
            if (index < chart.cumulative.size() && !std::isnan(chart.cumulative[index]))
                line.push_back({share.pinned(chart.cumulative[index]), y});
            ++index;
        }
        if (chart.part_names.empty()) drawing.items.emplace_back(std::move(bars));
        if (line.empty()) return;
        drawing.items.emplace_back(Lines{{cumulative_colour, 1.6}, {line}});
        drawing.items.emplace_back(Symbols{Symbols::Shape::circle, 0xFFFFFF, 4.5, false, line});
        drawing.items.emplace_back(Symbols{Symbols::Shape::circle, cumulative_colour, 3.3, false, line});
    };
    return drawings_of_rows(rows, head, height, add_values,
                            [&](Drawing& drawing) { add_lying_axis(drawing, axis, chart.value_label); });
}

std::vector<Drawing> comparison_drawings(const Comparison& comparison, double width, double height) {
    std::vector<RowWords> words;
    words.reserve(comparison.groups.size());
    for (const auto& group : comparison.groups) words.push_back({group.name, group.text, group.stands_out});
    Drawing head{width};
    const NamedRows rows(words, head);
    const auto x = rows.scale(comparison_extent(comparison));
    const auto axis = lying_axis(x, Ruling::number, width);
    std::vector<Flag> flags;
    flags.reserve(comparison.limits.size() + 1);
    for (const auto& limit : comparison.limits)
        flags.push_back(valued_flag(limit.label, limit.at, limit_stroke, x.extent));
    if (const auto& overall = comparison.overall)
        flags.push_back(valued_flag(overall->label, overall->at, reference_stroke, x.extent));
    const auto notes = add_flag_labels(head, flags, x);

    const auto add_values = [&](Drawing& drawing, std::size_t first, const std::vector<double>& middles,
                                double top) {
        add_upright_grid(drawing, axis, top, drawing.height);
        add_flag_lines(drawing, flags, x, top, drawing.height);
        for (auto index = first; const double y : middles)
            add_group(drawing, comparison.groups[index++], x, y);
    };
    return drawings_of_rows(rows, head, height, add_values, [&](Drawing& drawing) {
        add_lying_axis(drawing, axis, comparison.value_label);
        add_flag_notes(drawing, notes);
    });
}

}  // namespace calstation::report
