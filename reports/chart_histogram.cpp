// Lays out a histogram.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "reports/chart_drawing.hpp"
#include "reports/chart_parts.hpp"
#include "reports/chart_thinning.hpp"
#include "station/core/measurement.hpp"

namespace calstation::report {
namespace {

constexpr Colour bin_colour = 0x5A9FCB;
constexpr Stroke normal_stroke{text_colour, 1.5};

double bin_edge(const Histogram& histogram, std::size_t index) {
    return histogram.low + histogram.width * static_cast<double>(index);
}

bool is_count(double count) {
    return is_reading(count) && count > 0;
}

/// The count that the fitted normal distribution expects in a bin, by where the bin lies.
struct NormalCurve {
    double mean = 0;
    double deviation = 1;
    double peak = 0;

    double operator()(double x) const { return peak * std::exp(-0.5 * std::pow((x - mean) / deviation, 2)); }
};

std::optional<NormalCurve> normal_curve_of(const Histogram& histogram) {
    if (!histogram.normal) return {};
    const auto [mean, deviation] = *histogram.normal;
    double total = histogram.below + histogram.above;
    for (const double count : histogram.counts) total += is_count(count) ? count : 0;
    const double peak = total * histogram.width / (deviation * std::sqrt(2 * std::numbers::pi));
    if (!is_reading(mean) || !is_count(peak)) return {};
    return NormalCurve{mean, deviation, peak};
}

Extent histogram_extent(const Histogram& histogram, const std::optional<NormalCurve>& curve) {
    Extent bins;
    if (!histogram.counts.empty()) {
        bins.take(histogram.low);
        bins.take(bin_edge(histogram, histogram.counts.size()));
    }
    std::vector<double> limits;
    limits.reserve(histogram.limits.size());
    for (const auto& limit : histogram.limits) limits.push_back(limit.at);
    // One bin has no shape to lose, so it is shown with its limits wherever they are.
    auto extent = with_those_near(bins, limits, histogram.counts.size() > 1 ? 0.15 : 0);
    if (curve)
        extent = with_those_near(
            extent, {curve->mean - 3 * curve->deviation, curve->mean + 3 * curve->deviation}, 0.6);
    return with_room(extent, 0.04);
}

void add_bins(Drawing& drawing, const Histogram& histogram, const Scale& x, const Scale& y) {
    Areas bins{bin_colour, {}};
    for (std::size_t i = 0; i < histogram.counts.size(); ++i) {
        if (!is_count(histogram.counts[i])) continue;
        const double left = x.pinned(bin_edge(histogram, i));
        const double right = x.pinned(bin_edge(histogram, i + 1));
        const double inset = right - left > 4 ? 0.5 : std::min(0.0, (right - left - 2) / 2);
        // One value among thousands still shows.
        const double top = std::min(y(histogram.counts[i]), y.from - 2.5);
        bins.paths.push_back(rectangle(left + inset, top, right - inset, y.from));
    }
    drawing.items.emplace_back(std::move(bins));
}

void add_normal_curve(Drawing& drawing, const NormalCurve& curve, const Scale& x, const Scale& y) {
    constexpr int steps = 80;
    const double low = std::max(x.extent.low, curve.mean - 4 * curve.deviation);
    const double high = std::min(x.extent.high, curve.mean + 4 * curve.deviation);
    Path path;
    for (int step = 0; low < high && step <= steps; ++step) {
        const double value = low + (high - low) * step / steps;
        path.push_back({x(value), y(curve(value))});
    }
    drawing.items.emplace_back(Lines{normal_stroke, clipped({path}, {y.to, y.from})});
}

std::string values_beyond(double count, std::string_view side, const std::string& edge) {
    return fmt::format("{:.0f} more {} {} {}", count, count == 1 ? "value lies" : "values lie", side, edge);
}

}  // namespace

Drawing histogram_drawing(const Histogram& histogram, double width) {
    Drawing drawing{width};
    Extent counts{0, 0};
    if (is_reading(histogram.low) && is_count(histogram.width)) {
        for (const double count : histogram.counts) counts.take(std::max(count, 0.0));
    }
    const bool has_values = counts.high > 0;
    const auto curve = has_values ? normal_curve_of(histogram) : std::nullopt;
    if (curve) counts.take(std::min(curve->peak, 2 * counts.high));
    counts.high = 1.05 * std::max(counts.high, 1.0);
    const auto count_ticks = round_ticks(counts, Ruling::count, 5);
    const Scale x{histogram_extent(histogram, curve), room_for_labels(count_ticks), width - 10};

    if (curve) add_legend(drawing, {{.name = "Fitted normal curve", .line = normal_stroke}});
    add_line(drawing, "Count", quiet_colour);
    std::vector<Flag> flags;
    flags.reserve(histogram.limits.size());
    for (const auto& limit : histogram.limits)
        flags.push_back(valued_flag(limit.label, limit.at, limit_stroke, x.extent));
    auto notes = add_flag_labels(drawing, flags, x);

    const Scale y{counts, drawing.height + (is_narrow(drawing) ? 180 : 230), drawing.height};
    add_upright_axis(drawing, y, has_values ? count_ticks : std::vector<Tick>(), x);
    if (has_values) {
        add_bins(drawing, histogram, x, y);
    } else {
        add_no_values(drawing, x, y.to, y.from);
    }
    if (curve) add_normal_curve(drawing, *curve, x, y);
    add_flag_lines(drawing, flags, x, y.to, y.from);
    drawing.height = y.from;
    add_lying_axis(drawing,
                   has_values || !flags.empty() ? lying_axis(x, Ruling::number, width) : LyingAxis{x, {}},
                   histogram.x_label);

    const auto end = value_label(bin_edge(histogram, histogram.counts.size()), x.extent);
    if (is_count(histogram.below))
        notes.push_back({"← " + values_beyond(histogram.below, "below", value_label(histogram.low, x.extent)),
                         0, reference_stroke});
    if (is_count(histogram.above))
        notes.push_back({"→ " + values_beyond(histogram.above, "above", end), 0, reference_stroke});
    add_flag_notes(drawing, notes);
    return drawing;
}

}  // namespace calstation::report
