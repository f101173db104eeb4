// What the y axis of a panel spans, and what it leaves out.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/chart_panel.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

/// Calls `use` with each y that has a place on the x axis.
template <typename Use>
void for_each_y(const SeriesChart::Series& series, Use use) {
    for (const auto* values : {&series.y, &series.y_high}) {
        for (std::size_t i = 0; i < std::min(series.x.size(), values->size()); ++i) {
            if (is_reading(series.x[i]) && !std::isnan((*values)[i])) use((*values)[i]);
        }
    }
}

/// Beyond it a value is wild, as that of a dead board is: 20 times as far out as the middle 80 % are wide.
Extent tame_extent(const std::vector<double>& values, const Extent& expected) {
    constexpr std::size_t least_values = 20;
    constexpr std::size_t most_sampled = 4000;
    const Extent all{-HUGE_VAL, HUGE_VAL};
    if (values.size() < least_values) return all;
    // The stride is odd, since sockets take turns in twos, fours and eights.
    std::vector<double> sample;
    for (std::size_t i = 0; i < values.size(); i += (values.size() / most_sampled) | 1U)
        sample.push_back(values[i]);
    std::ranges::sort(sample);
    Extent middle{sample[sample.size() / 10], sample[sample.size() - 1 - sample.size() / 10]};
    middle.take(expected.low);
    middle.take(expected.high);
    if (middle.length() == 0) return all;
    return {middle.low - 20 * middle.length(), middle.high + 20 * middle.length()};
}

std::string range_label(const Extent& values, const Extent& scale) {
    if (values.length() == 0) return value_label(values.low, scale);
    return fmt::format("{} to {}", value_label(values.low, scale), value_label(values.high, scale));
}

/// What lies off one end of the scale.
void add_notes_beyond(std::vector<Flag>& notes, const SeriesChart::Panel& panel, const Extent& extent,
                      bool is_above) {
    const auto* sign = is_above ? "▲" : "▼";
    const auto* side = is_above ? "above" : "below";
    const auto is_beyond = [&](double value) { return is_above ? value > extent.high : value < extent.low; };
    std::size_t count = 0;
    std::size_t signals = 0;
    Extent wild;
    std::map<std::string, Extent> limits;
    for (const auto& series : panel.series) {
        const bool is_signal = series.style == SeriesChart::Series::Style::signals;
        const bool is_limit = series.style == SeriesChart::Series::Style::limit;
        if (!is_limit && !is_measured(series)) continue;
        for_each_y(series, [&](double value) {
            if (!is_beyond(value)) return;
            if (is_limit && is_reading(value))
                limits[series.name.empty() ? "Limit" : series.name].take(value);
            if (is_limit) return;
            ++(is_signal ? signals : count);
            wild.take(value);
        });
    }
    for (const auto& [name, values] : limits)
        notes.push_back({fmt::format("{} {} {} the scale: {}", sign, name, side, range_label(values, extent)),
                         0, limit_stroke});
    // A signal is as a rule one of the values, drawn again.
    count = std::max(count, signals);
    if (count == 0) return;
    notes.push_back({fmt::format("{} {} {} the scale{}", sign, counted(count, "value"), side,
                                 wild.is_empty() ? "" : ": " + range_label(wild, extent)),
                     0, reference_stroke});
}

}  // namespace

bool is_measured(const SeriesChart::Series& series) {
    using enum SeriesChart::Series::Style;
    return series.style == line || series.style == points || series.style == line_and_points ||
           series.style == signals;
}

Extent panel_extent(const SeriesChart::Panel& panel, bool shows_all) {
    using enum SeriesChart::Series::Style;
    std::vector<double> measured;
    std::vector<double> signalled;
    std::vector<double> guides;
    Extent data;
    for (const auto& series : panel.series) {
        auto* kept = series.style == signals ? &signalled : &measured;
        if (!is_measured(series)) kept = &guides;
        for_each_y(series, [&](double value) {
            if (series.style == control_limit || series.style == band) return data.take(value);
            if (is_reading(value) && (kept != &guides || guides.empty() || guides.back() != value))
                kept->push_back(value);
        });
    }
    const auto tame = tame_extent(measured, data);
    for (const auto* values : {&measured, &signalled}) {
        for (const double value : *values) {
            if (shows_all || tame.holds(value)) data.take(value);
        }
    }
    return with_those_near(data, std::move(guides), shows_all ? 0 : 0.15);
}

std::vector<Flag> off_scale_notes(const SeriesChart::Panel& panel, const Extent& extent) {
    std::vector<Flag> notes;
    add_notes_beyond(notes, panel, extent, true);
    add_notes_beyond(notes, panel, extent, false);
    return notes;
}

}  // namespace calstation::report
