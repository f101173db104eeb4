#include "reports/chart_panel.hpp"

#include <algorithm>
#include <cmath>

#include "reports/chart_thinning.hpp"
#include "station/core/measurement.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

using SeriesStyle = SeriesChart::Series::Style;

/// For the seventh to the twelfth series. They are dark, as the first six are not.
constexpr std::array<Colour, 6> further_colours = {0x332288, 0x6B6B00, 0x882255,
                                                   0x00555A, 0x7A4A1E, 0x444444};
constexpr double band_opacity = 0.18;

bool has_own_colour(const SeriesChart::Series& series) {
    return is_measured(series) && series.style != SeriesStyle::signals;
}

Stroke guide_stroke(SeriesStyle style) {
    if (style == SeriesStyle::limit) return limit_stroke;
    return style == SeriesStyle::control_limit ? control_limit_stroke : reference_stroke;
}

/// A dot in a ring, which no series has as its symbol.
std::vector<Symbols> signal_symbols(const Path& spots) {
    const double size = spots.size() > 30 ? 0.7 : 1;
    return {{Symbols::Shape::circle, limit_colour, 2.6 * size, false, spots},
            {Symbols::Shape::circle, limit_colour, 5.5 * size, true, spots}};
}

/// The names that several lines of the panel share over the same stretch, if it also has other values.
std::set<std::string> names_of_ground(const SeriesChart::Panel& panel) {
    std::map<std::string, Extent> stretches;
    std::set<std::string> names;
    for (const auto& series : panel.series) {
        if (!has_own_colour(series)) continue;
        auto& stretch = stretches[series.name];
        if (series.style != SeriesStyle::line || series.x.empty()) continue;
        if (series.x.front() < stretch.high && series.x.back() > stretch.low) names.insert(series.name);
        stretch.take(series.x.front());
        stretch.take(series.x.back());
    }
    if (names.size() == stretches.size()) names.clear();
    return names;
}

/// Draws the series of one panel.
class PanelPainter {
public:
    PanelPainter(Drawing& drawing, const SeriesChart::Panel& panel, const SeriesLooks& looks, const Scale& x,
                 const Scale& y)
        : drawing_(drawing), looks_(looks), x_(x), y_(y) {
        for (const auto& series : panel.series) {
            if (!has_own_colour(series)) continue;
            ++coloured_;
            if (series.style != SeriesStyle::line) points_ += series.x.size();
        }
    }

    bool has_left_out() const { return has_left_out_; }

    void add_band(const SeriesChart::Series& series) {
        auto upper = spots_of(series.x, series.y_high, true);
        auto lower = spots_of(series.x, series.y, true);
        upper.resize(std::min(upper.size(), lower.size()));
        for (std::size_t i = 0; i < upper.size(); ++i) {
            if (std::isnan(upper[i].y) || std::isnan(lower[i].y)) upper[i].y = lower[i].y = NAN;
        }
        drawing_.items.emplace_back(Areas{looks_.symbols_of(series, 0).colour,
                                          thinned_band(upper, lower, columns() / 2), band_opacity});
    }

    void add_guide(const SeriesChart::Series& series) {
        auto pieces = thinned_line(spots_of(series.x, series.y, false), columns());
        for (auto& piece : pieces) {
            // The limit of a single value would have no length.
            const auto first = piece.front();
            if (std::ranges::all_of(piece, [&](const Spot& spot) {
                    return std::hypot(spot.x - first.x, spot.y - first.y) < 1;
                }))
                piece = {{std::max(first.x - 14, x_.from), first.y},
                         {std::min(first.x + 14, x_.to), first.y}};
        }
        drawing_.items.emplace_back(Lines{guide_stroke(series.style), clipped(pieces, {y_.to, y_.from})});
    }

    void add_values(const SeriesChart::Series& series) {
        const auto spots = spots_of(series.x, series.y, true);
        auto symbols = looks_.symbols_of(series, point_radius());
        const bool has_points = series.style == SeriesStyle::points ||
                                (series.style == SeriesStyle::line_and_points && spots.size() <= columns());
        if (series.style != SeriesStyle::points) add_curve(series, spots, has_points);
        if (has_points) {
            const auto most =
                std::max<std::size_t>(150, 4 * columns() * spots.size() / std::max<std::size_t>(points_, 1));
            symbols.spots = thinned_spots(spots, most);
            has_left_out_ = has_left_out_ || spots.size() > most;
            drawing_.items.emplace_back(symbols);
        }
        add_pinned(series, symbols.colour);
    }

    void add_signals(const SeriesChart::Series& series) {
        const auto spots = spots_of(series.x, series.y, true);
        has_left_out_ = has_left_out_ || spots.size() > columns() / 2;
        for (auto& symbols : signal_symbols(thinned_spots(spots, columns() / 2)))
            drawing_.items.emplace_back(std::move(symbols));
    }

private:
    std::size_t columns() const { return static_cast<std::size_t>(x_.to - x_.from); }

    double point_radius() const {
        if (points_ > columns()) return 1.8;
        return points_ > columns() / 6 ? 2.3 : 3.2;
    }

    Path spots_of(const std::vector<double>& x, const std::vector<double>& y, bool is_pinned) const {
        Path spots(std::min(x.size(), y.size()));
        for (std::size_t i = 0; i < spots.size(); ++i) {
            if (!x_.extent.holds(x[i]) || (!is_pinned && !is_reading(y[i]))) {
                spots[i].y = NAN;
            } else {
                spots[i] = {x_(x[i]), is_pinned ? y_.pinned(y[i]) : y_(y[i])};
            }
        }
        return spots;
    }

    void add_curve(const SeriesChart::Series& series, const Path& spots, bool has_points) {
        auto symbols = looks_.symbols_of(series, 3.2);
        auto pieces = thinned_line(spots, coloured_ > 3 ? columns() / 3 : columns());
        const bool is_dense = spots.size() > columns() / 4;
        // Symbols stand far apart along the line, and on each value that no line reaches.
        double next = x_.from + 20 + 17 * static_cast<double>(curves_++ % 6);
        for (const auto& piece : pieces) {
            if (piece.size() == 1) symbols.spots.push_back(piece[0]);
            for (const auto& spot : piece) {
                if (!looks_.are_several() || looks_.is_ground(series) || spot.x < next) continue;
                symbols.spots.push_back(spot);
                next = spot.x + 100;
            }
        }
        Stroke stroke{symbols.colour, is_dense ? 1 : 1.6};
        if (is_dense && (has_points || coloured_ > 1)) stroke.opacity = has_points ? 0.45 : 0.8;
        // It is then a solid mass, through which the centre line and the control limits must show.
        if (spots.size() > columns() && coloured_ == 1) stroke.opacity = 0.6;
        drawing_.items.emplace_back(Lines{stroke, std::move(pieces)});
        if (!has_points) drawing_.items.emplace_back(std::move(symbols));
    }

    /// An arrowhead at the edge for each value beyond it.
    void add_pinned(const SeriesChart::Series& series, Colour colour) {
        Symbols above{Symbols::Shape::triangle, colour, 4.5};
        Symbols below{Symbols::Shape::wedge, colour, 4.5};
        for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
            if (!x_.extent.holds(series.x[i])) continue;
            if (series.y[i] > y_.extent.high) above.spots.push_back({x_(series.x[i]), y_.to});
            if (series.y[i] < y_.extent.low) below.spots.push_back({x_(series.x[i]), y_.from});
        }
        for (auto* symbols : {&above, &below}) {
            symbols->spots = thinned_spots(symbols->spots, columns() / 4);
            if (!symbols->spots.empty()) drawing_.items.emplace_back(*symbols);
        }
    }

    Drawing& drawing_;
    const SeriesLooks& looks_;
    Scale x_;
    Scale y_;
    std::size_t coloured_ = 0;
    std::size_t points_ = 0;
    std::size_t curves_ = 0;
    bool has_left_out_ = false;
};

}  // namespace

SeriesLooks::SeriesLooks(const SeriesChart& chart) {
    for (const auto& panel : chart.panels) {
        ground_.merge(names_of_ground(panel));
        for (const auto& series : panel.series) {
            if (has_own_colour(series) && !is_ground(series)) places_.emplace(series.name, places_.size());
        }
    }
    for (const auto& panel : chart.panels) {
        for (const auto& series : panel.series) {
            if (series.name.empty() || series.x.empty()) continue;
            auto* entry = find_named(legend_, series.name);
            if (entry == nullptr) entry = &legend_.emplace_back(LegendEntry{series.name});
            const auto symbols = symbols_of(series, 3.4);
            if (series.style == SeriesStyle::band) {
                entry->area = {symbols.colour, {}, band_opacity};
            } else if (series.style == SeriesStyle::signals) {
                entry->symbols = signal_symbols({});
            } else if (is_ground(series)) {
                entry->line = {axis_colour, 1.6};
            } else if (!is_measured(series)) {
                entry->line = guide_stroke(series.style);
            } else {
                if (series.style != SeriesStyle::points) entry->line = {symbols.colour, 1.6};
                if (series.style != SeriesStyle::line || are_several()) entry->symbols = {symbols};
            }
        }
    }
}

Symbols SeriesLooks::symbols_of(const SeriesChart::Series& series, double radius) const {
    constexpr std::size_t shapes = 6;
    if (is_ground(series)) return {Symbols::Shape::circle, axis_colour, 2};
    const auto found = places_.find(series.name);
    const auto place = found == places_.end() ? 0 : found->second;
    const bool is_further = place / shapes % 2 == 1;
    // After twelve, the same colours come again with other shapes.
    return {static_cast<Symbols::Shape>((place + place / (2 * shapes)) % shapes),
            (is_further ? further_colours : trace_colours)[place % shapes], radius, is_further};
}

bool add_series(Drawing& drawing, const SeriesChart::Panel& panel, const SeriesLooks& looks, const Scale& x,
                const Scale& y) {
    PanelPainter painter(drawing, panel, looks, x, y);
    // From the back to the front, so that no crowd of points hides a line, and nothing hides a signal.
    for (const auto& series : panel.series) {
        if (series.style == SeriesStyle::band) painter.add_band(series);
        if (has_own_colour(series) && looks.is_ground(series)) painter.add_values(series);
    }
    for (const auto style : {SeriesStyle::points, SeriesStyle::line_and_points, SeriesStyle::line}) {
        for (const auto& series : panel.series) {
            if (series.style == style && !looks.is_ground(series)) painter.add_values(series);
        }
    }
    for (const auto& series : panel.series) {
        if (!is_measured(series) && series.style != SeriesStyle::band) painter.add_guide(series);
    }
    for (const auto& series : panel.series) {
        if (series.style == SeriesStyle::signals) painter.add_signals(series);
    }
    return painter.has_left_out();
}

}  // namespace calstation::report
